// Takes a tile's patches from front to back: first the opaque ones, and then the others.
#include "renderer/visibility/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/visibility/cover/cover.cpp"
#include <hwy/foreach_target.h>

#include "renderer/visibility/cover/opaque-inl.h"
#include "renderer/visibility/cover/translucent-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

namespace {

HWY_INLINE void clear(Tile& tile) {
  for (const unsigned pixel : MaskPoints(load(tile.edge_pixels))) tile.edges[pixel] = {};
  tile.edge_pixels = tile.dense_pixels = {};
  tile.occlusion.fill(0), tile.dense_nearest.fill(0);
  tile.fragments.clear(), tile.layers.clear();
  tile.edge_samples.resize(1);
  tile.edge_samples[0] = {};
}

/// The wanted pixels in which something at that depth could show.
HWY_INLINE Bits open_pixels(const Tile& tile, float inverse_depth) {
  Mask open{};
#pragma GCC unroll 16
  for (unsigned at = 0; at < kTilePixels; at += kWideLanes)
    add_lanes(kWide, hn::Load(kWide, &tile.occlusion[at]) <= wide(inverse_depth), at, open);
  return load(open) & load(tile.wanted);
}

/// Sets each pixel's ceiling to the depth of the nearest refracting surface that touches it.
HWY_NOINLINE void find_ceiling(const TileInputs& inputs, Tile& tile) {
  tile.ceiling.fill(0);
  for (const BinnedTriangle& binned : tile.binned) {
    if (!inputs.view->instances[binned.entry.instance].traits.refracts) continue;
    const raster::TileTriangle triangle = inputs.binner->set_up(binned.entry, tile.x, tile.y);
    const Mask touched = to_mask(pixels_touched(triangle));
    const DepthBounds bounds({triangle.inverse_depth, 0, 0, binned.range, 0});
    for_each_vector(binned.touched, triangle.inverse_depth, [&](unsigned at, Wide centre) HWY_ATTR {
      const Wide own = hn::IfThenElseZero(lanes_in(kWide, touched, at), bounds.farthest(kWide, centre));
      hn::Store(hn::Max(own, hn::Load(kWide, &tile.ceiling[at])), kWide, &tile.ceiling[at]);
    });
  }
  for (float& ceiling : tile.ceiling) ceiling = ceiling > 0 ? ceiling / kDepthMargin : INFINITY;
}

/// Calls `scan(queued)` for each patch that is opaque, or for each that is not, unless it is hidden.
template <class Sink, class Scan>
HWY_INLINE void for_each_patch(const TileInputs& inputs, Tile& tile, bool opaque, const Sink& sink, const Scan& scan) {
  PatchQueue queue(inputs, tile);
  const auto flush = [&]() HWY_ATTR {
    queue.set_up();
    for (const QueuedPatch& queued : tile.queued_patches) scan(queued);
    queue.clear();
  };
  // The pixels that are open at one depth include those that are open further back.
  Bits open = load(tile.wanted);
  bool is_stale = !opaque;
  for (const SortKey* next = tile.patch_order.begin(); true; ++next) {
    const bool is_last = next == tile.patch_order.end();
    if (is_last || queue.is_full()) flush(), is_stale = true;
    if (is_last) break;
    const Patch& patch = tile.patches[next->fragment];
    if ((inputs.view->instances[patch.instance].route == Route::depth_buffer) != opaque) continue;
    if (std::exchange(is_stale, false) && sink.has_occluders()) {
      open = open_pixels(tile, next->bound);
      tile.paths[FastPath::occlusion_culling] += is_empty(open ^ load(tile.wanted)) ? 0 : 1;
      if (is_empty(open)) break;
    }
    if (!is_empty(open & pixels_of(patch.touched))) queue.add(patch, next->bound, open);
  }
}

/// Returns whether it drew any.
HWY_NOINLINE bool cover_opaque(const TileInputs& inputs, Tile& tile, PatchScanner& scanner) {
  OpaqueSink sink(tile);
  const std::size_t before = tile.depths.size();
  for_each_patch(inputs, tile, true, sink, [&](const QueuedPatch& queued) HWY_ATTR { scanner.scan(queued, sink); });
  if (tile.depths.size() == before) return false;
  ++tile.paths[FastPath::depth_buffer];
  sink.finish();
  merge_fragments(tile, 0);
  return true;
}

HWY_NOINLINE void cover_translucent(const TileInputs& inputs, Tile& tile, PatchScanner& scanner, bool has_occluders) {
  TranslucentSink sink(inputs, tile, has_occluders);
  for_each_patch(inputs, tile, false, sink, [&](const QueuedPatch& queued) HWY_ATTR {
    sink.begin_patch(*queued.patch, queued.bound);
    scanner.scan(queued, sink);
    sink.end_patch();
  });
  sink.evaluate_edges();
}

}  // namespace

void cover_simd(const TileInputs& inputs, Tile& tile) {
  clear(tile);
  if (inputs.behind_glass && tile.buffer.has_refraction) find_ceiling(inputs, tile);
  PatchScanner scanner(inputs, tile);
  const bool has_occluders = cover_opaque(inputs, tile, scanner);
  cover_translucent(inputs, tile, scanner, has_occluders);
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::visibility {

HWY_EXPORT(cover_simd);
void cover(const TileInputs& inputs, Tile& tile) { HWY_DYNAMIC_DISPATCH(cover_simd)(inputs, tile); }

}  // namespace sheer::visibility
#endif
