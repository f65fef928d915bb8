#include "raster/coverage.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/coverage.cpp"
#include <hwy/foreach_target.h>

#include "raster/coverage-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::raster::HWY_NAMESPACE {

void cover_points_simd(const TileTriangle& triangle, float offset_x, float offset_y, Mask& out) {
  store(points_inside(triangle, offset_x, offset_y), out);
}

void touch_pixels_simd(const TileTriangle& triangle, Mask& out) { store(pixels_touched(triangle), out); }

}  // namespace sheer::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::raster {

HWY_EXPORT(cover_points_simd);
HWY_EXPORT(touch_pixels_simd);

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

}  // namespace sheer::raster
#endif
