#pragma once

#include <array>
#include <glm/vec2.hpp>

#include "renderer/raster/projection.h"

namespace sheer::raster {

struct ClippedCorner {
  ScreenVertex screen;
  glm::dvec2 weights;  // of the whole triangle's vertices 1 and 2
};

/// A triangle has three corners, and each of the six clipping planes may add one.
inline constexpr int kMaxClippedCorners = 9;

/// What is left of a triangle after clipping. It is always convex.
struct ClippedPolygon {
  std::array<ClippedCorner, kMaxClippedCorners> corners;
  int count = 0;
};

/// The part of a triangle between the near and far planes and inside the guard band.
/// Two triangles that share an edge get the very same points on it.
ClippedPolygon clip(const Projection& projection, const std::array<glm::dvec3, 3>& points);

}  // namespace sheer::raster
