#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "formats/models/three_mf/layers.h"

namespace sheer::models::three_mf {

/// The layers of some triangles, blended into one texture. A material has only one colour map, so this draws the
/// triangles that have several textures, each with its own coordinates, or a texture and a gradient.
struct Atlas {
  std::vector<std::uint8_t> png;
  std::vector<std::array<glm::vec2, 3>> uvs;  // of each triangle
};

/// A texture that cannot be found gives a warning, and is clear. Throws `Error`.
Atlas bake_atlas(const std::vector<Layers>& triangles, Loading& loading);

}  // namespace sheer::models::three_mf
