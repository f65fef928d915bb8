#pragma once

#include <algorithm>
#include <cstdint>
#include <glm/vec2.hpp>

#include "base/lanes.h"
#include "renderer/raster/tile.h"

namespace sheer::raster {

/// Points on triangles of one instance in one tile. The caller pads every array to a multiple of `kMaxLanes` with valid
/// entries. Runs of one triangle are the cheapest.
struct alignas(64) Fragments {
  BatchArray<float> x, y;  // in pixels from the tile's corner; may lie a little outside the triangle
  /// The side of the square around that point that textures are averaged over: 1 for a whole pixel. It is negative if
  /// the square may reach beyond the triangle, because that stands for its neighbours too.
  BatchArray<float> side;
  BatchArray<std::uint32_t> triangle;  // indices into `triangles`
  const raster::TileTriangle* triangles = nullptr;
  int count = 0;
  int tile_left = 0, tile_top = 0;  // in the image
};

/// A point of a triangle. It may lie a little outside it, but its depth is held to the triangle's own.
struct TrianglePoint {
  glm::vec2 barycentrics;  // the weights of vertices 1 and 2
  glm::vec2 across, down;  // how those change from one pixel to the next
  float inverse_depth;
};

inline float depth_on(const TileTriangle& triangle, float x, float y) {
  return std::max({std::min(triangle.inverse_depth.at(x, y), triangle.nearest), triangle.farthest, 1e-30F});
}

inline TrianglePoint point_on(const TileTriangle& triangle, float x, float y) {
  const auto& [denominator, weight1, weight2, vertices] = triangle.interpolants;
  const float scale = 1 / denominator.at(x, y);
  const glm::vec2 weights = glm::vec2(weight1.at(x, y), weight2.at(x, y)) * scale;
  return {weights, (glm::vec2(weight1.dx, weight2.dx) - weights * denominator.dx) * scale,
          (glm::vec2(weight1.dy, weight2.dy) - weights * denominator.dy) * scale, depth_on(triangle, x, y)};
}

}  // namespace sheer::raster
