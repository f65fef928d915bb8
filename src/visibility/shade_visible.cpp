#include <algorithm>
#include <numeric>

#include "visibility/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "visibility/shade_visible.cpp"
#include <hwy/foreach_target.h>

#include "visibility/batch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {

// By triangle, which also puts each draw's together.
void sort_glimpses(Tile& tile) {
  Stack<std::uint32_t>& starts = tile.glimpse_starts;
  starts.resize(tile.triangles.size() + 1);
  std::ranges::fill(starts, 0);
  for (const Glimpse& glimpse : tile.glimpses) ++starts[glimpse.triangle + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  tile.glimpse_order.resize(tile.glimpses.size());
  for (std::uint32_t i = 0; i < tile.glimpses.size(); ++i) tile.glimpse_order[starts[tile.glimpses[i].triangle]++] = i;
}

void shade_visible_simd(const Frame& frame, Tile& tile) {
  sort_glimpses(tile);
  const auto draw_of = [&](std::uint32_t i) { return tile.triangles[tile.glimpses[i].triangle].draw; };
  for (const std::uint32_t* first = tile.glimpse_order.begin(); first != tile.glimpse_order.end();) {
    const std::uint32_t* end = first + std::min<std::ptrdiff_t>(kBatchSize, tile.glimpse_order.end() - first);
    for (const std::uint32_t* next = first; next != end && draw_of(*next) == draw_of(*first); ++next) {
      add_to_batch(tile, tile.glimpses[*next].triangle, tile.glimpses[*next].spot);
    }
    for (int i = 0, count = shade_batch(frame, tile); i < count; ++i, ++first) {
      const PremulRgba& weight = tile.glimpses[*first].weight;
      PremulRgba& color = tile.colors[tile.glimpses[*first].pixel];
      color = {color.r + weight.r * tile.shaded.r[i], color.g + weight.g * tile.shaded.g[i],
               color.b + weight.b * tile.shaded.b[i], color.a + weight.a * tile.shaded.a[i]};
    }
  }
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::visibility {

HWY_EXPORT(shade_visible_simd);
void shade_visible(const Frame& frame, Tile& tile) {
  if (tile.glimpses.size() > 0) HWY_DYNAMIC_DISPATCH(shade_visible_simd)(frame, tile);
}

}  // namespace sheer::visibility
#endif
