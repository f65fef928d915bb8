#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/cache.h"
#include "renderer/scene/instance.h"

namespace sheer::frame {

/// The instances without their strays, if there are any. A stray lies farther from the body of the model than that body
/// is large, and would be a mere speck in a picture that held both: a few far points, a sliver, a marker at the origin.
/// What would be more than a speck, such as a moon beside its planet, is no stray.
std::optional<std::vector<scene::Instance>> without_strays(std::span<const scene::Instance> instances, Cache& cache);

}  // namespace sheer::frame
