#include "exact/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "exact/shade_visible.cpp"
#include <hwy/foreach_target.h>

#include "exact/batch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::exact::HWY_NAMESPACE {

void shade_visible_simd(const Frame& frame, Tile& tile) {
  std::array<const Fragment*, shade::kBatchSize> waiting;
  const auto add_waiting = [&]() HWY_ATTR {
    const int count = shade_batch(frame, tile);
    for (int i = 0; i < count; ++i) {
      const PremulRgba& weight = tile.paints[waiting[i]->paint];
      PremulRgba& color = tile.colors[waiting[i]->pixel];
      color = {color.r + weight.r * tile.shaded.r[i], color.g + weight.g * tile.shaded.g[i],
               color.b + weight.b * tile.shaded.b[i], color.a + weight.a * tile.shaded.a[i]};
    }
  };
  std::uint32_t draw = 0;
  for (const Fragment& fragment : tile.fragments) {
    if (fragment.finish != Finish::unshaded || tile.paints[fragment.paint].a <= 0) continue;
    if (tile.triangles[fragment.triangle].draw != draw || tile.batch.count == shade::kBatchSize) add_waiting();
    draw = tile.triangles[fragment.triangle].draw;
    waiting[add_to_batch(tile, fragment.triangle, spot_of(tile, fragment))] = &fragment;
  }
  add_waiting();
}

}  // namespace sheer::exact::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::exact {

HWY_EXPORT(shade_visible_simd);
void shade_visible(const Frame& frame, Tile& tile) {
  if (tile.has_unshaded) HWY_DYNAMIC_DISPATCH(shade_visible_simd)(frame, tile);
}

}  // namespace sheer::exact
#endif
