#pragma once

#include <cmath>

#include "renderer/visibility/tile.h"

// The order of two fragments whose ranges of depth overlap.
namespace sheer::visibility {

/// Of two coplanar fragments, the greater is on top: a blended one over an opaque one, or else the one drawn later.
inline std::uint64_t coplanar_rank(const Tile& tile, const Fragment& fragment) {
  const raster::TileTriangle& triangle = tile.triangles[fragment.triangle];
  return std::uint64_t{!fragment.is_opaque() || triangle.blended} << 63 | std::uint64_t{triangle.instance} << 32 |
         triangle.index;
}

inline void add_plane(const Tile& tile, int pixel, const Fragment& fragment, Coplanarity& coplanarity) {
  const raster::Plane& plane = tile.triangles[fragment.triangle].inverse_depth;
  coplanarity.add(at_corners(plane, kPixels.left[pixel], kPixels.top[pixel], 1), tile.tolerances[fragment.triangle]);
}

/// Their order then changes nothing, as where the two sides of a bubble meet at its rim.
inline bool have_one_color(const Fragment& a, const Fragment& b) {
  return a.color == b.color && a.kind == b.kind && a.kind != FragmentKind::unshaded;
}

inline bool are_parallel(const raster::Plane& a, const raster::Plane& b, float tolerance) {
  return std::abs(a.dx - b.dx) + std::abs(a.dy - b.dy) < 16 * tolerance;
}

/// Positive where `other` is in front of `earlier`, from the pixel's top left corner.
inline raster::Plane depth_difference(const Tile& tile, int pixel, const Fragment& other, const Fragment& earlier) {
  const raster::Plane &a = tile.triangles[other.triangle].inverse_depth,
                      &b = tile.triangles[earlier.triangle].inverse_depth;
  raster::Plane difference{a.dx - b.dx, a.dy - b.dy, a.origin - b.origin};
  difference.origin = difference.at(kPixels.left[pixel], kPixels.top[pixel]);
  const float tolerance = tile.tolerances[other.triangle] + tile.tolerances[earlier.triangle];
  // Nearly parallel surfaces may be coplanar. Where they plainly cross, a bias would only move the crossing.
  if (are_parallel(a, b, tolerance)) {
    difference.origin += coplanar_rank(tile, other) > coplanar_rank(tile, earlier) ? tolerance : -tolerance;
  }
  return difference;
}

}  // namespace sheer::visibility
