#pragma once

#include <algorithm>
#include <cmath>

#include "raster/tile.h"

namespace sheer::raster {

/// The mean of a value held to [0, 1], as it runs evenly from `from` to `to`.
inline float mean_of_clamped(float from, float to) {
  const float low = std::min(from, to), high = std::max(from, to);
  const float first = std::min(std::max(low, 0.0F), 1.0F), last = std::min(std::max(high, 0.0F), 1.0F);
  if (high - low < 1e-6F) return first;
  return ((last - first) * (first + last) / 2 + std::max(high, 1.0F) - std::max(low, 1.0F)) / (high - low);
}

/// How much of the pixel whose top left corner is (x, y) the triangle covers.
inline float area_in_pixel(const TileTriangle& triangle, float x, float y) {
  float area = 0;
  for (const Edge& edge : triangle.edges) {
    const float top = std::max(edge.top, y), bottom = std::min(edge.bottom, y + 1);
    if (top >= bottom) continue;
    const float at_top = edge.x - x + (top - edge.y) * edge.dx_dy;
    const float to_its_left = (bottom - top) * mean_of_clamped(at_top, at_top + (bottom - top) * edge.dx_dy);
    area += edge.inside_after ? -to_its_left : to_its_left;
  }
  return std::max(area, 0.0F);
}

/// How much of the pixel at the origin is where `plane` is positive.
inline float area_in_pixel(const Plane& plane) {
  const float a = std::abs(plane.dx), b = std::abs(plane.dy), steep = std::max(a, b), centre = plane.at(0.5F, 0.5F);
  if (2 * std::abs(centre) >= a + b) return centre > 0 ? 1 : 0;
  const float middle = 0.5F + centre / steep, half_rise = std::min(a, b) / steep / 2;
  return mean_of_clamped(middle - half_rise, middle + half_rise);
}

}  // namespace sheer::raster
