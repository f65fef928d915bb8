// Two thin triangles as one shape. Included once for each Highway target.
#if defined(SHEER_EXACT_PAIR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_EXACT_PAIR_INL_H
#undef SHEER_EXACT_PAIR_INL_H
#else
#define SHEER_EXACT_PAIR_INL_H
#endif

#include "exact/tile.h"
#include "raster/coverage-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::exact::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Strands and lines are ribbons of thin triangles, two of which run through nearly every pixel that one does.
/// Taking them together halves the fragments. The first one is turned so that its edge 0 is the one they share.
struct SampledPair {
  SampledTriangle first;
  std::array<raster::HalfPlane, 2> second;  // its other sides

  HWY_INLINE SampledPair(const raster::TileTriangle& a, const raster::TileTriangle& b, int shared_edge_of_b)
      : first(a),
        second{raster::HalfPlane(b.edges[(shared_edge_of_b + 1) % 3]),
               raster::HalfPlane(b.edges[(shared_edge_of_b + 2) % 3])} {}

  HWY_INLINE Bits samples(int pixel_x, int pixel_y) const {
    const Floats x = splat(static_cast<float>(pixel_x)), y = splat(static_cast<float>(pixel_y));
    const Bits side = samples_inside(first.sides[0], x, y);
    return (samples_inside(first.sides[1], x, y) & samples_inside(first.sides[2], x, y) & side) |
           without(samples_inside(second[0], x, y) & samples_inside(second[1], x, y), side);
  }
};

/// Leaves the fragment of a pair what its first triangle covers, and returns what the second one does.
HWY_INLINE Fragment separate_pair(const Tile& tile, int pixel, Fragment& fragment) {
  const Bits side = samples_inside(raster::HalfPlane(tile.triangles[fragment.triangle].edges[0]),
                                   splat(kCentres.x[pixel] - 0.5F), splat(kCentres.y[pixel] - 0.5F));
  fragment.outline = Outline::other;
  Fragment second = fragment;
  ++second.triangle;
  store(without(load(fragment.samples), side), second.samples);
  store(load(fragment.samples) & side, fragment.samples);
  return second;
}

}  // namespace sheer::exact::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
