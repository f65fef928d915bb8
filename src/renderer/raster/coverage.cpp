#include "renderer/raster/coverage.h"

#include <algorithm>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/raster/coverage.cpp"
#include <hwy/foreach_target.h>

#include "renderer/raster/coverage-inl.h"
#include "renderer/raster/mask_points-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::raster::HWY_NAMESPACE {

void cover_points_simd(const TileTriangle& triangle, float offset_x, float offset_y, Mask& out) {
  store(points_inside(triangle, offset_x, offset_y), out);
}

void touch_pixels_simd(const TileTriangle& triangle, Mask& out) { store(pixels_touched(triangle), out); }

float covering_depth_simd(const Binner& binner, int tile_x, int tile_y, int width, int height) {
  struct Occluder {
    float farthest;
    Corners corners;
  };
  std::vector<Occluder> occluders;
  for (const BinEntry entry : binner.entries(tile_x, tile_y))
    occluders.push_back({Binner::depth_range(binner.corners(entry), tile_x, tile_y).farthest, binner.corners(entry)});
  std::ranges::sort(occluders, std::greater(), &Occluder::farthest);

  Bits open = rectangle(0, 0, width, height);
  Mask begun{};  // the pixels that have an entry in `covered`
  std::array<Mask, kTilePixels> covered;
  for (const Occluder& occluder : occluders) {
    TileTriangle triangle;
    set_up_outline(occluder.corners, tile_x, tile_y, triangle);
    const auto& [a, b, c] = triangle.edges;
    open = without(open, pixels_within(a) & pixels_within(b) & pixels_within(c));
    const Bits parts = open & pixels_touched(triangle);
    const SampledShape<3> shape = sampled(triangle);
    Mask closed{};
    for (const int pixel : MaskPoints(parts)) {
      const int x = pixel % kTileSide, y = pixel / kTileSide;
      const Bits samples = shape.samples(static_cast<float>(x), static_cast<float>(y)) |
                           (has(begun, x, y) ? load(covered[pixel]) : no_bits());
      store(samples, covered[pixel]);
      closed.rows[y] |= static_cast<int>(is_full(samples)) << x;
    }
    store(load(begun) | parts, begun);
    open = without(open, load(closed));
    if (is_empty(open)) return occluder.farthest;
  }
  return 0;
}

}  // namespace sheer::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::raster {

HWY_EXPORT(cover_points_simd);
HWY_EXPORT(touch_pixels_simd);
HWY_EXPORT(covering_depth_simd);

Mask cover_points(const TileTriangle& triangle, float offset_x, float offset_y) {
  Mask mask;
  HWY_DYNAMIC_DISPATCH(cover_points_simd)(triangle, offset_x, offset_y, mask);
  return mask;
}

Mask touch_pixels(const TileTriangle& triangle) {
  Mask mask;
  HWY_DYNAMIC_DISPATCH(touch_pixels_simd)(triangle, mask);
  return mask;
}

float covering_depth(const Binner& binner, int tile_x, int tile_y, int width, int height) {
  if (binner.entries(tile_x, tile_y).empty()) return 0;
  return HWY_DYNAMIC_DISPATCH(covering_depth_simd)(binner, tile_x, tile_y, width, height);
}

}  // namespace sheer::raster
#endif
