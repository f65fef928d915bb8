#include "visibility/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "visibility/resolve.cpp"
#include <hwy/foreach_target.h>

#include "visibility/by_area-inl.h"
#include "visibility/depth_sort-inl.h"
#include "visibility/exchange-inl.h"
#include "visibility/walk-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
namespace {

// Leaves, of the fragments in `tile.order`, what lies behind the nearest refracting one at each sample.
void keep_backdrop(const Frame& frame, Tile& tile, int pixel) {
  const auto refracts = [&](const Fragment& f) {
    return frame.surfaces[tile.triangles[f.triangle].draw].traits.refracts;
  };
  Bits before_glass = no_bits();
  for (const Place& place : tile.order) {
    const Fragment& fragment = tile.fragments[pixel][place.fragment];
    if (refracts(fragment)) before_glass = before_glass | load(fragment.samples);
  }
  Place* kept = tile.order.begin();
  for (const Place& place : tile.order) {
    Fragment& fragment = tile.fragments[pixel][place.fragment];
    const Bits samples = load(fragment.samples), behind_glass = without(samples, before_glass);
    if (!is_empty(samples & before_glass) && fragment.outline != Outline::pair) fragment.outline = Outline::other;
    store(behind_glass, fragment.samples);
    if (refracts(fragment)) before_glass = without(before_glass, samples);
    if (!is_empty(behind_glass)) *kept++ = place;
  }
  tile.order.resize(kept - tile.order.begin());
}

HWY_NOINLINE bool resolve_by_exchange(Tile& tile, int pixel) { return Exchange(tile, pixel).run(); }

template <int kChannels>
HWY_NOINLINE void resolve_by_samples(const Frame& frame, Tile& tile, int pixel) {
  Walk<kChannels> walk(tile, pixel);
  frame.plain ? walk.sort_every_sample(0, true) : walk.run();
}

}  // namespace

void resolve_simd(const Frame& frame, Tile& tile) {
  tile.glimpses.clear();
  for (int pixel = 0; pixel < kTilePixels; ++pixel) {
    if (tile.fragments[pixel].empty()) continue;
    sort_front_to_back(tile, pixel);
    if (frame.backdrop && tile.has_refraction) keep_backdrop(frame, tile, pixel);
    const std::size_t glimpses = tile.glimpses.size();
    if (!frame.plain && ByArea(tile, pixel).run()) continue;
    tile.glimpses.resize(glimpses);
    if (!frame.plain && Exchange::suits(tile, pixel) && resolve_by_exchange(tile, pixel)) continue;
    tile.glimpses.resize(glimpses);
    tile.has_tint ? resolve_by_samples<3>(frame, tile, pixel) : resolve_by_samples<1>(frame, tile, pixel);
  }
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::visibility {

HWY_EXPORT(resolve_simd);
void resolve(const Frame& frame, Tile& tile) { HWY_DYNAMIC_DISPATCH(resolve_simd)(frame, tile); }

}  // namespace sheer::visibility
#endif
