#pragma once

#include <cmath>

#include "renderer/visibility/tile.h"

// The order of two fragments whose ranges of depth overlap.
namespace sheer::visibility {

/// Of two coplanar triangles, the one of greater rank is on top: a blended one over an opaque one, or else the one that
/// is drawn later.
inline std::uint64_t coplanar_rank(const Tile& tile, std::uint32_t number) {
  const raster::TileTriangle& triangle = tile.buffer.triangles[number];
  return std::uint64_t{triangle.blended} << 63 | std::uint64_t{triangle.instance} << 32 | triangle.index;
}

/// Two planes count as parallel if their slopes differ by less than this many tolerances in a pixel.
inline constexpr float kParallelTolerances = 16;

inline bool are_parallel(const raster::Plane& a, const raster::Plane& b, float tolerance) {
  return std::abs(a.dx - b.dx) + std::abs(a.dy - b.dy) < kParallelTolerances * tolerance;
}

/// A curved surface's plane may stand for it where it crosses another, if it deviates by less than this share of the
/// difference between their slopes. That is the most that the line of the crossing can move, in pixels; mostly it moves
/// far less.
inline constexpr float kMostCrossingShift = 0.1F;

/// How two triangles lie to each other in one pixel.
struct DepthOverlap {
  DepthOverlap(const Tile& tile, int pixel, std::uint32_t first, std::uint32_t second) {
    const TriangleDepth &a = tile.depths[first], &b = tile.depths[second];
    difference = {a.plane.dx - b.plane.dx, a.plane.dy - b.plane.dy, a.plane.origin - b.plane.origin};
    difference.origin = difference.at(kPixels.left[pixel], kPixels.top[pixel]);
    const float tolerance = a.tolerance + b.tolerance;
    // Nearly parallel surfaces may be coplanar. Where they plainly cross, a bias would only move the crossing.
    if (!are_parallel(a.plane, b.plane, tolerance)) return;
    is_coplanar = std::abs(at_centre()) < tolerance;
    difference.origin += coplanar_rank(tile, first) > coplanar_rank(tile, second) ? tolerance : -tolerance;
  }

  float at_centre() const { return difference.at(0.5F, 0.5F); }
  float slope() const { return std::abs(difference.dx) + std::abs(difference.dy); }

  /// Whether they may change order in the pixel, if their surfaces leave their planes by up to `deviation`.
  bool may_cross(float deviation) const { return std::abs(at_centre()) < slope() / 2 + (is_coplanar ? 0 : deviation); }

  /// Whether they may cross, and their planes are too rough a guide to where they do.
  bool is_tangled(float deviation) const {
    return !is_coplanar && deviation > kMostCrossingShift * slope() && may_cross(deviation);
  }

  raster::Plane difference;  // positive where the first is in front, from the pixel's top left corner
  bool is_coplanar = false;
};

/// How far a fragment's surface may leave its triangle's plane.
inline float deviation_of(const Tile& tile, const Fragment& fragment) {
  return static_cast<float>(fragment.stands_in) * tile.depths[fragment.triangle].deviation;
}

inline void mark_tangled(Tile& tile, unsigned pixel) {
  tile.tangled.rows[pixel / kTileSide] |= 1U << pixel % kTileSide;
}

inline bool has_pixel(const Mask& mask, unsigned pixel) { return has(mask, pixel % kTileSide, pixel / kTileSide); }

}  // namespace sheer::visibility
