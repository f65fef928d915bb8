#pragma once

#include <cmath>

#include "visibility/tile.h"

namespace sheer::visibility {

/// Of two coplanar fragments, the greater is on top: a blended one over an opaque one, or else the one drawn later.
inline std::uint64_t tie_rank(const Tile& tile, const Fragment& fragment) {
  const raster::TileTriangle& triangle = tile.triangles[fragment.triangle];
  return std::uint64_t{!fragment.is_opaque()} << 63 | std::uint64_t{triangle.draw} << 32 | triangle.index;
}

inline void add_to_tie(const Tile& tile, int pixel, const Fragment& fragment, Tie& tie) {
  const raster::Plane& plane = tile.triangles[fragment.triangle].nearness;
  tie.add(at_corners(plane, kPixels.left[pixel], kPixels.top[pixel], 1), tile.tolerances[fragment.triangle]);
}

/// Their order then changes nothing, as where the two sides of a bubble meet at its rim.
inline bool look_alike(const Fragment& a, const Fragment& b) {
  return a.paint == b.paint && a.finish == b.finish && a.finish != Finish::unshaded;
}

inline bool are_parallel(const raster::Plane& a, const raster::Plane& b, float tolerance) {
  return std::abs(a.dx - b.dx) + std::abs(a.dy - b.dy) < 16 * tolerance;
}

/// Positive where `challenger` is in front of `holder`, from the pixel's top left corner.
inline raster::Plane lead_over(const Tile& tile, int pixel, const Fragment& challenger, const Fragment& holder) {
  const raster::Plane &a = tile.triangles[challenger.triangle].nearness, &b = tile.triangles[holder.triangle].nearness;
  raster::Plane lead{a.dx - b.dx, a.dy - b.dy, a.origin - b.origin};
  lead.origin = lead.at(kPixels.left[pixel], kPixels.top[pixel]);
  const float tolerance = tile.tolerances[challenger.triangle] + tile.tolerances[holder.triangle];
  // Nearly parallel surfaces may be coplanar. Where they plainly cross, a bias would only move the crossing.
  if (are_parallel(a, b, tolerance)) {
    lead.origin += tie_rank(tile, challenger) > tie_rank(tile, holder) ? tolerance : -tolerance;
  }
  return lead;
}

}  // namespace sheer::visibility
