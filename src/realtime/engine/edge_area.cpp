// Within one row of pixels, an edge has some area of each pixel to its right. That of the triangle is the difference
// between its tallest edge and the other two. Where an edge joins opposite sides of a pixel this is the usual rule, the
// crossing of the centre line; it also holds for steep edges, cut corners and vertices, which that rule gets wrong.
#include "realtime/engine/edge_area.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "realtime/engine/edge_area.cpp"
#include <hwy/foreach_target.h>

#include "base/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::engine::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;
using raster::kTileSide;

constexpr float kLeastArea = 1.0F / 8192;
constexpr float kLeastHalfWidth = 1.0F / 4096;  // an upright edge is leant by this, so that nothing is divided by 0

/// Adds `sign` times the area to the right of `edge` to each pixel of row `y`.
HWY_INLINE void add_area_right_of(const raster::Edge& edge, float sign, float y, float* row) {
  const float top = std::max(edge.top, y), bottom = std::min(edge.bottom, y + 1);
  if (!(top < bottom)) return;
  const float x_top = edge.x + (top - edge.y) * edge.dx_dy, x_bottom = edge.x + (bottom - edge.y) * edge.dx_dy;
  const auto left = splat(std::min(x_top, x_bottom) - kLeastHalfWidth);
  const auto right = splat(std::max(x_top, x_bottom) + kLeastHalfWidth);
  const auto height = splat(sign * (bottom - top));
  const auto zero = hn::Zero(kF), one = splat(1), half = splat(0.5F);

  for (int x = 0; x < kTileSide; x += kLanes) {
    // Along the edge, the pixel's right side is from `least` to `most` away. Average that, clamped to the pixel.
    const auto side = hn::LoadU(kF, &kColumnNumbers[x]) + one;
    const auto least = side - right, most = side - left;
    const auto low = hn::Clamp(least, zero, one), high = hn::Clamp(most, zero, one);
    const auto integral = hn::MulAdd((high - low) * half, high + low, hn::Max(most, one) - hn::Max(least, one));
    const auto width = hn::IfThenElse(least >= one, one, hn::IfThenElseZero(most > zero, integral / (most - least)));
    hn::StoreU(hn::MulAdd(width, height, hn::LoadU(kF, row + x)), kF, row + x);
  }
}

}  // namespace

raster::Mask cover_areas_simd(const raster::TileTriangle& triangle, TileAreas& areas) {
  const auto* tallest =
      std::ranges::max_element(triangle.edges, {}, [](const raster::Edge& e) { return e.bottom - e.top; });
  const auto row_at = [](float y) { return static_cast<int>(std::clamp<float>(y, 0, kTileSide)); };
  const int end = row_at(std::ceil(triangle.bottom));
  raster::Mask covered{};
  for (int y = row_at(triangle.top); y < end; ++y) {
    float* row = &areas[y * kTileSide];
    std::fill_n(row, kTileSide, 0.0F);
    for (const raster::Edge& edge : triangle.edges) {
      add_area_right_of(edge, &edge == tallest ? 1 : -1, static_cast<float>(y), row);
    }
    for (int x = 0; x < kTileSide; x += kLanes) {
      const auto area = hn::Abs(hn::LoadU(kF, row + x));
      hn::StoreU(hn::IfThenElse(area > splat(1 - kLeastArea), splat(1), area), kF, row + x);
      covered.rows[y] |= lane_bits(kF, area > splat(kLeastArea)) << x;
    }
  }
  return covered;
}

}  // namespace sheer::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::engine {

HWY_EXPORT(cover_areas_simd);

raster::Mask cover_areas(const raster::TileTriangle& triangle, TileAreas& areas) {
  return HWY_DYNAMIC_DISPATCH(cover_areas_simd)(triangle, areas);
}

}  // namespace sheer::engine
#endif
