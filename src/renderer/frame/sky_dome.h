#pragma once

#include <optional>
#include <span>
#include <vector>

#include "renderer/scene/instance.h"

namespace sheer::frame {

/// What stands inside a sky dome, if there is one: a mesh far around all the rest, that faces inwards or glows.
std::optional<std::vector<scene::Instance>> inside_sky_dome(std::span<const scene::Instance> instances);

}  // namespace sheer::frame
