#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>

#include "realtime/engine/plan.h"
#include "renderer/raster/tile.h"

namespace sheer::engine {

/// The depth buffer holds inverse depth, and this is farther than any triangle.
inline constexpr float kFarPlane = 0;

/// A triangle's depth in one pass. It is kept within that of its vertices, since a pixel's centre may lie outside it.
struct DepthPlane {
  DepthPlane(const raster::TileTriangle& triangle, bool at_far_plane)
      : plane(triangle.inverse_depth),
        farthest(at_far_plane ? kFarPlane : triangle.farthest),
        nearest(at_far_plane ? kFarPlane : triangle.nearest) {}
  float at(float x, float y) const { return std::min(std::max(plane.at(x, y), farthest), nearest); }

  raster::Plane plane;
  float farthest, nearest;
};

/// A depth comparison, as a range of how many floats nearer than the buffer a fragment is.
struct DepthTest {
  /// One part in a million, about the step of a 24-bit buffer. Rounding then cannot part two coplanar triangles.
  static constexpr std::int32_t kEqualWithin = 8;

  explicit DepthTest(scene::Compare compare) {
    using enum scene::Compare;
    inverted = compare == never || compare == not_equal;
    if (compare == less) lowest = kEqualWithin + 1;
    if (compare == greater) highest = -kEqualWithin - 1;
    if (compare == less_equal || compare == equal || compare == not_equal) lowest = -kEqualWithin;
    if (compare == greater_equal || compare == equal || compare == not_equal) highest = kEqualWithin;
  }

  bool passes(float inverse_depth, float stored) const {
    const std::int64_t lead =
        std::int64_t{std::bit_cast<std::int32_t>(inverse_depth)} - std::bit_cast<std::int32_t>(stored);
    return (lead >= lowest && lead <= highest) != inverted;
  }

  std::int32_t lowest = std::numeric_limits<std::int32_t>::min(), highest = std::numeric_limits<std::int32_t>::max();
  bool inverted = false;
};

}  // namespace sheer::engine
