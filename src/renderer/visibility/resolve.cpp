#include "renderer/visibility/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/visibility/resolve.cpp"
#include <hwy/foreach_target.h>

#include "renderer/visibility/area_resolve-inl.h"
#include "renderer/visibility/depth_sort-inl.h"
#include "renderer/visibility/group_resolve-inl.h"
#include "renderer/visibility/mask_resolve-inl.h"
#include "renderer/visibility/packet_resolve-inl.h"
#include "renderer/visibility/pairwise_correction-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
namespace {

// Leaves, of the fragments in `tile.order`, what lies behind the nearest refracting one at each sample.
void keep_backdrop(const TileInputs& inputs, Tile& tile, int pixel) {
  const auto refracts = [&](const Fragment& f) {
    return inputs.instances[tile.triangles[f.triangle].instance].traits.refracts;
  };
  Bits before_glass = no_bits();
  for (const SortKey& place : tile.order) {
    const Fragment& fragment = tile.fragments[pixel][place.fragment];
    if (refracts(fragment)) before_glass = before_glass | load(fragment.samples);
  }
  SortKey* kept = tile.order.begin();
  for (const SortKey& place : tile.order) {
    Fragment& fragment = tile.fragments[pixel][place.fragment];
    const Bits samples = load(fragment.samples), behind_glass = without(samples, before_glass);
    if (!is_empty(samples & before_glass) && fragment.outline != Outline::pair) fragment.outline = Outline::other;
    store(behind_glass, fragment.samples);
    if (refracts(fragment)) before_glass = without(before_glass, samples);
    if (!is_empty(behind_glass)) *kept++ = place;
  }
  tile.order.resize(kept - tile.order.begin());
}

HWY_NOINLINE void resolve_packets(Tile& tile) {
  PacketResolve packets(tile);
  for (int pixel = 0; pixel < kTilePixels; pixel += kLanes) packets.run(pixel);
}

HWY_NOINLINE bool resolve_pairwise(Tile& tile, int pixel) { return PairwiseCorrection(tile, pixel).run(); }

template <int kChannels>
HWY_NOINLINE void resolve_by_samples(const TileInputs& inputs, Tile& tile, int pixel) {
  MaskResolve<kChannels> resolver(inputs, tile, pixel);
  inputs.plain ? resolver.sort_every_sample(0, true) : resolver.run();
}

}  // namespace

void resolve_simd(const TileInputs& inputs, Tile& tile) {
  tile.least_deferred = inputs.deferred ? FragmentKind::translucent : FragmentKind::unshaded;
  if (tile.layers.rows > 0) resolve_packets(tile);
  GroupResolve by_groups(inputs, tile);
  for (int pixel = 0; pixel < kTilePixels; ++pixel) {
    if (tile.fragments[pixel].empty()) continue;
    sort_front_to_back(tile, pixel);
    if (inputs.backdrop && tile.has_refraction) keep_backdrop(inputs, tile, pixel);
    if (tile.has_faded && !inputs.plain) {
      by_groups.run(pixel);
      continue;
    }
    const std::size_t count = tile.visible.size();
    if (!inputs.plain && AreaResolve(tile, pixel).run()) {
      ++tile.paths[PathCounts::by_area];
      continue;
    }
    tile.visible.resize(count);
    if (!inputs.plain && !inputs.deferred && PairwiseCorrection::suits(tile, pixel) && resolve_pairwise(tile, pixel)) {
      ++tile.paths[PathCounts::pairwise_correction];
      continue;
    }
    tile.visible.resize(count);
    tile.has_tint ? resolve_by_samples<3>(inputs, tile, pixel) : resolve_by_samples<1>(inputs, tile, pixel);
  }
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::visibility {

HWY_EXPORT(resolve_simd);
void resolve(const TileInputs& inputs, Tile& tile) { HWY_DYNAMIC_DISPATCH(resolve_simd)(inputs, tile); }

}  // namespace sheer::visibility
#endif
