// Puts the weighted samples of a pass in the surface buffer.
#include "renderer/visibility/resolve/depth_overlap.h"
#include "renderer/visibility/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/visibility/resolve/collect.cpp"
#include <hwy/foreach_target.h>

#include "renderer/raster/pixel_list-inl.h"
#include "renderer/visibility/cover/edge_samples-inl.h"
#include "renderer/visibility/cover/pixel_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

namespace {

HWY_INLINE void collect_dense_pixels(Tile& tile, std::uint32_t instance, const Bits& pixels) {
  const PixelList list(pixels);
  SampleBatch& batch = tile.buffer.batches[open_batch(tile, instance, kBatchSize)];
  raster::Fragments& points = batch.points;
  points.count = list.count;
  std::memcpy(batch.pixels.data(), list.pixels.data(), kBatchSize);
  for (int i = 0; i < list.count; i += kLanes) {
    const Indices at = spill(list.numbers(i));
    store(list.x(i), &points.x[i]), store(list.y(i), &points.y[i]), store(splat(-1), &points.side[i]);
    hn::Store(hn::BitCast(kU, load_words<4>(tile.buffer.dense_triangles.data(), at.at.data())), kU,
              &points.triangle[i]);
    for (int c = 0; c < tile.buffer.channels; ++c) {
      store(tile.layers.empty() ? splat(1) : hn::BitCast(kF, load_words<4>(tile.dense_weights[c].data(), at.at.data())),
            &batch.weights[c][i]);
    }
  }
}

HWY_INLINE void collect_dense_layer(Tile& tile) {
  Bits rest = without(load(tile.dense_pixels), load(tile.tangled));
  store(load(tile.buffer.dense_pixels) | rest, tile.buffer.dense_pixels);
  if (!tile.layers.empty()) {
    Mask lit{};
    for (unsigned at = 0; at < kTilePixels; at += kWideLanes) {
      for (int c = 0; c < tile.buffer.channels; ++c)
        add_lanes(kWide, hn::Load(kWide, &tile.dense_weights[c][at]) > wide(0), at, lit);
    }
    rest = rest & load(lit);
  }
  while (!is_empty(rest)) {
    const int row = __builtin_ctz(rows_in_use(rest));
    const std::uint32_t instance = tile.dense_instances[row * kTileSide + __builtin_ctz(to_mask(rest).rows[row])];
    const hn::RebindToUnsigned<WideTag> ints;
    Mask own{};
#pragma GCC unroll 16
    for (unsigned at = 0; at < kTilePixels; at += kWideLanes)
      add_lanes(ints, hn::Load(ints, &tile.dense_instances[at]) == hn::Set(ints, instance), at, own);
    collect_dense_pixels(tile, instance, rest & load(own));
    rest = without(rest, load(own));
  }
}

HWY_INLINE void leave_out_tangled(const Tile& tile, const Layer& layer) {
  if (layer.batch == nullptr || is_empty(load(layer.pixels) & load(tile.tangled))) return;
  for (int i = 0; i < layer.batch->points.count; i += kLanes) {
    const M is_tangled = lanes_in(kF, tile.tangled, layer.batch->pixels[i]);
    for (int c = 0; c < tile.buffer.channels; ++c)
      store(hn::IfThenZeroElse(is_tangled, load(&layer.batch->weights[c][i])), &layer.batch->weights[c][i]);
  }
}

template <int kChannels>
HWY_INLINE void collect_edge_samples(Tile& tile) {
  for (EdgeSample& sample : std::span(tile.edge_samples).subspan(1)) {
    const float kept = has_pixel(tile.tangled, sample.pixel) ? 0 : 1;
    if (sample.slot == kNoSlot) {
      if (!(kept * std::max({sample.weight[0], sample.weight[1 % kChannels], sample.weight[2 % kChannels]}) > 0))
        continue;
      add_to_batch(tile, sample);
    }
    SampleBatch& batch = tile.buffer.batches[sample.slot / kBatchSize];
    for (int c = 0; c < kChannels; ++c) {
      const float weight = batch.weights[c][sample.slot % kBatchSize] = kept * sample.weight[c];
      tile.buffer.background_weights[c][sample.pixel] -= weight * sample.absorbs[c];
    }
  }
}

}  // namespace

void collect_samples_simd(Tile& tile) {
  for (const Layer& layer : tile.layers) leave_out_tangled(tile, layer);
  collect_dense_layer(tile);
  tile.buffer.channels == 1 ? collect_edge_samples<1>(tile) : collect_edge_samples<3>(tile);
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::visibility {

HWY_EXPORT(collect_samples_simd);
void collect_samples(Tile& tile) { HWY_DYNAMIC_DISPATCH(collect_samples_simd)(tile); }

}  // namespace sheer::visibility
#endif
