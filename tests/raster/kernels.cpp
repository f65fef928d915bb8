// Ways into kernels that the product only inlines.
#include "raster/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/kernels.cpp"
#include <hwy/foreach_target.h>

#include "renderer/raster/coverage-inl.h"
#include "renderer/raster/triangle_block-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::raster::HWY_NAMESPACE {

void cover_in_block_simd(const Corners& corners, int lane, int tile_x, int tile_y, bool is_orthographic,
                         Coverage& out) {
  TriangleBlock block{};
  block.set_corners(lane, corners);
  set_up_block(block, lane + 1, tile_x, tile_y, is_orthographic);
  const BlockTriangle triangle(block, lane);
  store(triangle.centres(), out.centres), store(triangle.reached(), out.reached);
  for (int pixel = 0; pixel < kTilePixels; ++pixel)
    store(triangle.sampled().samples(kPixels.left[pixel], kPixels.top[pixel]), out.samples[pixel]);
  triangle.copy_planes(out.planes);
}

void cover_samples_simd(const TileTriangle& triangle, int x, int y, Mask& out) {
  store(sampled(triangle).samples(static_cast<float>(x), static_cast<float>(y)), out);
}

}  // namespace sheer::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::raster {

HWY_EXPORT(cover_in_block_simd);
HWY_EXPORT(cover_samples_simd);

Coverage cover_in_block(const Corners& corners, int lane, int tile_x, int tile_y, bool is_orthographic) {
  Coverage coverage{};
  HWY_DYNAMIC_DISPATCH(cover_in_block_simd)(corners, lane, tile_x, tile_y, is_orthographic, coverage);
  return coverage;
}

Mask cover_samples(const TileTriangle& triangle, int x, int y) {
  Mask mask;
  HWY_DYNAMIC_DISPATCH(cover_samples_simd)(triangle, x, y, mask);
  return mask;
}

}  // namespace sheer::raster
#endif
