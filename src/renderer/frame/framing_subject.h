#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/cache.h"
#include "renderer/scene/instance.h"

namespace sheer::frame {

/// What a camera is fitted to, the ground is put under and shadows are cast by, if that is less than all the instances.
/// It leaves out surfaces that cannot be seen, a sky dome, and strays.
std::optional<std::vector<scene::Instance>> subject_of(std::span<const scene::Instance> instances, Cache& cache);

}  // namespace sheer::frame
