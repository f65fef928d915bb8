// The kernels behind coverage.h, for callers that inline them.
#if defined(SHEER_RASTER_COVERAGE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_RASTER_COVERAGE_INL_H
#undef SHEER_RASTER_COVERAGE_INL_H
#else
#define SHEER_RASTER_COVERAGE_INL_H
#endif

#include <array>
#include <cmath>

#include "renderer/raster/mask-inl.h"
#include "renderer/raster/samples.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::raster::HWY_NAMESPACE {

/// A point is inside if an odd number of edges cross its row to its right. A shared edge is the same term for both of
/// its triangles, which is what makes a mesh watertight.
HWY_INLINE Bits points_inside(const TileTriangle& triangle, float offset_x, float offset_y) {
  const PerRow<WideTag> rows = row_numbers();
  Bits inside = no_bits();
  for (const Edge& edge : triangle.edges) {
    PerRow<WideTag> counts;
    for (int i = 0; i < PerRow<WideTag>::kVectors; ++i) {
      const Wide y = rows.vectors[i] + wide(offset_y);
      const Wide x = hn::MulAdd(y - wide(edge.y), wide(edge.dx_dy), wide(edge.x - offset_x));
      const auto crosses = hn::And(hn::Ge(y, wide(edge.top)), hn::Lt(y, wide(edge.bottom)));
      counts.vectors[i] = hn::IfThenElseZero(crosses, hn::Ceil(x));
    }
    inside = inside ^ first_columns(counts);
  }
  return inside;
}

/// The pixels that overlap a box, and those on whose top or left border it ends.
HWY_INLINE Bits pixels_of_box(float left, float top, float right, float bottom) {
  // The bounds are clamped to the tile as integers, which takes no branch.
  const auto whole = [](float value) { return std::min(std::max(static_cast<int>(value), 0), 16); };
  return rectangle(whole(left), whole(top), whole(right + 1), whole(bottom + 1));
}

HWY_INLINE Bits pixels_of_bounds(const TileTriangle& t) { return pixels_of_box(t.left, t.top, t.right, t.bottom); }

/// In each row, the pixels wholly to the left of the edge's line if `side` is -1, and those not wholly to its right if
/// it is 1. The margin covers rounding.
HWY_INLINE Bits pixels_before(const Edge& edge, float side) {
  constexpr float kMargin = 0.5F + 1.0F / 1024;
  const float reach = kMargin * (1 + std::abs(edge.dx_dy));
  return first_columns(wide(edge.x + (0.5F - edge.y) * edge.dx_dy + side * reach), wide(edge.dx_dy));
}

/// The pixels that lie partly on the inner side of the edge's line.
HWY_INLINE Bits pixels_reached(const Edge& edge) {
  if (edge.top == edge.bottom)
    return edge.inside_after ? pixels_of_box(0, edge.top, 16, 16) : pixels_of_box(0, 0, 16, edge.top);
  const int after = edge.inside_after ? 1 : 0;
  return pixels_before(edge, static_cast<float>(1 - 2 * after)) ^ in_every_row(-after);
}

/// The pixels that lie wholly on its inner side.
HWY_INLINE Bits pixels_within(Edge edge) {
  edge.inside_after = !edge.inside_after;
  return pixels_reached(edge) ^ all_bits();
}

HWY_INLINE Bits pixels_touched(const TileTriangle& triangle) {
  Bits touched = pixels_of_bounds(triangle);
  for (const Edge& edge : triangle.edges) touched = touched & pixels_reached(edge);
  return touched;
}

/// x and y are the pixel's top left corner, in every lane.
HWY_INLINE Bits samples_inside(const HalfPlane& half, Wide x, Wide y) {
  const Wide start = hn::MulAdd(x, wide(half.count.dx), hn::MulAdd(y, wide(half.count.dy), wide(half.count.origin)));
  return first_columns(start, wide(half.count_per_row)) ^ in_every_row(half.flip);
}

/// `plane` is given from the pixel's top left corner.
HWY_INLINE Bits samples_where_positive(const Plane& plane) {
  const float centre = plane.at(0.5F, 0.5F);
  if (2 * std::abs(centre) >= std::abs(plane.dx) + std::abs(plane.dy)) return centre > 0 ? all_bits() : no_bits();
  return samples_inside(HalfPlane(plane), wide(0), wide(0));
}

/// A convex shape, given by its edges, that can tell which samples it covers in any pixel of the tile.
template <int kEdges>
struct SampledShape {
  std::array<HalfPlane, kEdges> sides;

  /// The samples that it covers in the pixel with this top left corner.
  HWY_INLINE Bits samples(float left, float top) const {
    Bits inside = samples_inside(sides[0], wide(left), wide(top));
#pragma GCC unroll 4
    for (int i = 1; i < kEdges; ++i) inside = inside & samples_inside(sides[i], wide(left), wide(top));
    return inside;
  }
};

HWY_INLINE SampledShape<3> sampled(const TileTriangle& t) {
  return {{HalfPlane(t.edges[0]), HalfPlane(t.edges[1]), HalfPlane(t.edges[2])}};
}

}  // namespace sheer::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
