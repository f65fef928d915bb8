#include "raster/coverage.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/coverage.cpp"
#include <hwy/foreach_target.h>

#include "raster/coverage-inl.h"
#include "raster/outline-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::raster::HWY_NAMESPACE {

void outline_simd(const Corners& corners, int tile_x, int tile_y, TileTriangle& out) {
  outline_in_lanes(corners, tile_x, tile_y, out);
}

void cover_points_simd(const TileTriangle& triangle, float offset_x, float offset_y, Mask& out) {
  store(points_inside(triangle, offset_x, offset_y), out);
}

void touch_pixels_simd(const TileTriangle& triangle, Mask& out) { store(pixels_touched(triangle), out); }

void cover_samples_simd(const TileTriangle& triangle, int x, int y, Mask& out) {
  store(sampled(triangle).samples(static_cast<float>(x), static_cast<float>(y)), out);
}

}  // namespace sheer::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::raster {

HWY_EXPORT(outline_simd);
HWY_EXPORT(cover_points_simd);
HWY_EXPORT(touch_pixels_simd);
HWY_EXPORT(cover_samples_simd);

TileTriangle outline_of(const Corners& corners, int tile_x, int tile_y) {
  TileTriangle triangle{};
  HWY_DYNAMIC_DISPATCH(outline_simd)(corners, tile_x, tile_y, triangle);
  return triangle;
}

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

Mask cover_samples(const TileTriangle& triangle, int x, int y) {
  Mask mask;
  HWY_DYNAMIC_DISPATCH(cover_samples_simd)(triangle, x, y, mask);
  return mask;
}

}  // namespace sheer::raster
#endif
