#pragma once

#include <functional>
#include <glm/glm.hpp>
#include "base/bitmap.h"

/// Older formats do not say what their images hold, so the texels have to.
namespace sheer::models {

/// From 0 to 1, as an 8-bit file would hold it.
glm::vec4 texel_at(const Bitmap& bitmap, int x, int y);

/// Whether a "bump" map holds normals, as Blender's do, and not heights.
bool looks_like_normal_map(const Bitmap& bitmap);

using JoinTexels = std::function<glm::vec4(glm::vec4, glm::vec4)>;

/// The larger of the two widths and of the two heights. Either map may be null.
glm::ivec2 joined_size(const Bitmap* first, const Bitmap* second);

/// `join` of the two maps' texels, from 0 to 1 as a file holds them. A null map is white.
Bitmap join_maps(const Bitmap* first, const Bitmap* second, const JoinTexels& join);

}  // namespace sheer::models
