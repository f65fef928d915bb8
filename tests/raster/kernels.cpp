// Ways into kernels that the product only inlines.
#include "renderer/raster/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/raster/kernels.cpp"
#include <hwy/foreach_target.h>

#include "renderer/raster/coverage-inl.h"
#include "renderer/raster/outline-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::raster::HWY_NAMESPACE {

void outline_simd(const Corners& corners, int tile_x, int tile_y, TileTriangle& out) {
  outline_in_lanes(corners, tile_x, tile_y, out);
}

void cover_samples_simd(const TileTriangle& triangle, int x, int y, Mask& out) {
  store(sampled(triangle).samples(static_cast<float>(x), static_cast<float>(y)), out);
}

}  // namespace sheer::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::raster {

HWY_EXPORT(outline_simd);
HWY_EXPORT(cover_samples_simd);

TileTriangle outline_of(const Corners& corners, int tile_x, int tile_y) {
  TileTriangle triangle{};
  HWY_DYNAMIC_DISPATCH(outline_simd)(corners, tile_x, tile_y, triangle);
  return triangle;
}

Mask cover_samples(const TileTriangle& triangle, int x, int y) {
  Mask mask;
  HWY_DYNAMIC_DISPATCH(cover_samples_simd)(triangle, x, y, mask);
  return mask;
}

}  // namespace sheer::raster
#endif
