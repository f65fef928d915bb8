#include <algorithm>
#include <numeric>

#include "renderer/visibility/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/visibility/shade_visible.cpp"
#include <hwy/foreach_target.h>

#include "renderer/visibility/batch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {

// By triangle, which also puts each instance's together.
void sort_by_triangle(Tile& tile) {
  Stack<std::uint32_t>& starts = tile.visible_starts;
  starts.resize(tile.triangles.size() + 1);
  std::ranges::fill(starts, 0);
  for (const VisibleFragment& visible : tile.visible) ++starts[visible.triangle + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  tile.visible_order.resize(tile.visible.size());
  for (std::uint32_t i = 0; i < tile.visible.size(); ++i) tile.visible_order[starts[tile.visible[i].triangle]++] = i;
}

void shade_visible_simd(const TileInputs& inputs, Tile& tile) {
  sort_by_triangle(tile);
  const auto instance_of = [&](std::uint32_t i) { return tile.triangles[tile.visible[i].triangle].instance; };
  for (const std::uint32_t* first = tile.visible_order.begin(); first != tile.visible_order.end();) {
    const std::uint32_t* end = first + std::min<std::ptrdiff_t>(kBatchSize, tile.visible_order.end() - first);
    for (const std::uint32_t* next = first; next != end && instance_of(*next) == instance_of(*first); ++next) {
      add_to_batch(tile, tile.visible[*next].triangle, tile.visible[*next].point);
    }
    for (int i = 0, count = shade_batch(inputs, tile); i < count; ++i, ++first) {
      const PremulRgba& weight = tile.visible[*first].weight;
      PremulRgba& color = tile.colors[tile.visible[*first].pixel];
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
void shade_visible(const TileInputs& inputs, Tile& tile) {
  if (tile.visible.size() > 0) HWY_DYNAMIC_DISPATCH(shade_visible_simd)(inputs, tile);
}

}  // namespace sheer::visibility
#endif
