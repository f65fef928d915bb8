// Weighs the translucent layers of a tile, a vector of pixels at a time.
#include <algorithm>

#include "renderer/visibility/resolve/depth_overlap.h"
#include "renderer/visibility/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/visibility/resolve/layers.cpp"
#include <hwy/foreach_target.h>

#include "renderer/raster/area-inl.h"
#include "renderer/raster/mask_points-inl.h"
#include "renderer/visibility/cover/pixel_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

namespace {

/// A layer's weight is the product of what the layers in front of it let through, so nothing is sorted by pixel. Layers
/// whose depths lie apart in the whole tile are in order already. The others are rivals, and are compared in each
/// pixel: one that is in front in a share f of the pixel lets 1 - f * alpha through. That is exact for two layers that
/// cross. Where more cross it takes their shares as independent, and a pixel in which that could show is tangled.
///
/// The dense layer takes part as the last layer, and absorbs everything.
class LayerResolve {
 public:
  explicit LayerResolve(Tile& tile) : tile_(tile), layers_(tile.layers), count_(tile.layers.size()) {
    Layer& dense = layers_.append();
    dense.pixels = tile.dense_pixels, dense.batch = nullptr;
    dense.range = {0, 0}, dense.rank = 0, dense.meets_dense = dense.has_planes = false, dense.slab.reset();
    for (unsigned at = 0; at < kTilePixels; at += kLanes) {
      const auto triangles = hn::Load(kU, &tile.buffer.dense_triangles[at]);
      hn::Store(hn::IfThenElseZero(lanes_in(kU, dense.pixels, at), triangles), kU, &dense.triangles[at]);
    }
    tile.layer_reaches.resize(count_ + 1);
    for (std::size_t i = 0; i < count_; ++i) tile.layer_reaches[i] = layers_[i].reach;
    tile.layer_reaches[count_] = -INFINITY;
  }

  void run(const TileInputs& inputs, int channel) {
    find_absorption(inputs, channel);
    stopped_.fill(0);
    std::size_t first = 0;
    for (std::size_t i = 0; i < count_; ++i) {
      while (first < i && layers_[first].range.farthest > layers_[i].range.nearest) ++first;
      weigh(i, first);
    }
    for (first = 0; first < count_ && !layers_[first].meets_dense;) ++first;
    weigh(count_, first);
    for (EdgeSample& sample : std::span(tile_.edge_samples).subspan(1)) {
      if (!sample.is_clear) place_sample(sample, channel);
    }
    store_weights(channel);
  }

 private:
  static constexpr float kNothing = 1e-12F;        // smaller products would soon be denormal, which is slow
  static constexpr std::size_t kFewRivals = 6;     // so few are quicker to compare in each pixel than to settle
  static constexpr std::size_t kMostRivals = 512;  // with more, sorting each pixel's fragments is quicker
  static constexpr float kMostError = 1.0F / 128;  // of a pixel's weights

  // Calls `visit(at)` for each vector of pixels of which the layer has any.
  template <class Visit>
  HWY_INLINE static void for_each_vector_of(const Layer& layer, const Visit& visit) {
    for_each_run(layer.pixels, [&](unsigned first) HWY_ATTR {
      for (unsigned at = first; at < first + kMaxLanes; at += kLanes) visit(at);
    });
  }

  HWY_INLINE void find_absorption(const TileInputs& inputs, int channel) {
    through_.fill(1);
    for (Layer& layer : layers_) {
#pragma GCC unroll 16
      for (unsigned at = 0; at < kTilePixels; at += kWideLanes) {
        hn::Store(hn::Load(kWide, &through_[at]), kWide, &layer.let_through[at]);
        hn::Store(wide(0), kWide, &layer.absorbs[at]), hn::Store(wide(0), kWide, &layer.blocked[at]);
      }
      const SampleBatch* batch = layer.batch;
      const bool tinted = batch != nullptr && inputs.view->instances[batch->instance].traits.tinted;
      int i = 0;
      for_each_vector_of(layer, [&](unsigned at) HWY_ATTR {
        const F own = batch == nullptr ? splat(1)
                      : tinted         ? splat(1) - load(&batch->colors.transmit[channel][i])
                                       : load(&batch->colors.a[i]);
        const F absorbs = hn::IfThenElseZero(lanes_in(kF, layer.pixels, at), saturate(own));
        const F through = hn::NegMulAdd(load(&through_[at]), absorbs, load(&through_[at]));
        store(absorbs, &layer.absorbs[at]),
            store(hn::IfThenElseZero(through > splat(kNothing), through), &through_[at]);
        i += kLanes;
      });
    }
  }

  HWY_INLINE void find_planes(Layer& layer) const {
    if (std::exchange(layer.has_planes, true)) return;
    static_assert(offsetof(TriangleDepth, deviation) == 12);
    for_each_vector_of(layer, [&](unsigned at) HWY_ATTR {
      const F4 own = load_records<sizeof(TriangleDepth)>(tile_.depths.begin(), &layer.triangles[at]);
      store(hn::MulAdd(own.x, load(&kPixels.x[at]), hn::MulAdd(own.y, load(&kPixels.y[at]), own.z)), &layer.depth[at]);
      store(own.x, &layer.dx[at]), store(own.y, &layer.dy[at]), store(own.w, &layer.deviation[at]);
      const I tolerance = load_words<sizeof(TriangleDepth)>(&tile_.depths[0].tolerance, &layer.triangles[at]);
      store(hn::BitCast(kF, tolerance), &layer.tolerance[at]);
    });
  }

  HWY_NOINLINE void find_slab(Layer& layer) const {
    find_planes(layer);
    const raster::Plane plane = tile_.depths[layer.triangles[*MaskPoints(load(layer.pixels)).begin()]].plane;
    F nearest = splat(-INFINITY), farthest = splat(INFINITY);
    for_each_vector_of(layer, [&](unsigned at) HWY_ATTR {
      const M inside = lanes_in(kF, layer.pixels, at);
      const F on_plane = hn::MulAdd(splat(plane.dx), load(&kPixels.x[at]),
                                    hn::MulAdd(splat(plane.dy), load(&kPixels.y[at]), splat(plane.origin)));
      const F slope = hn::Abs(load(&layer.dx[at]) - splat(plane.dx)) + hn::Abs(load(&layer.dy[at]) - splat(plane.dy));
      // The second tolerance allows for the rounding here.
      const F margin =
          hn::MulAdd(slope, splat(0.5F), hn::MulAdd(load(&layer.tolerance[at]), splat(2), load(&layer.deviation[at])));
      const F apart = load(&layer.depth[at]) - on_plane;
      nearest = hn::IfThenElse(inside, hn::Max(nearest, apart + margin), nearest);
      farthest = hn::IfThenElse(inside, hn::Min(farthest, apart - margin), farthest);
    });
    layer.slab = {plane.at(kTileSide / 2.0F, kTileSide / 2.0F), plane.dx, plane.dy,
                  hn::GetLane(hn::MaxOfLanes(kF, nearest)), hn::GetLane(hn::MinOfLanes(kF, farthest))};
  }

  // Stacked panes that slope alike share a range of depths, though their order is the same all over the tile. This
  // takes the rivals whose slabs do not meet the layer's off the list, and leaves in `dimmed_` what gets through those
  // that are in front.
  HWY_NOINLINE void settle_rivals(Layer& layer, const PerPixel<float>& let_through) {
    if (!layer.slab) find_slab(layer);
    const Slab own = *layer.slab;
    dimmed_ = let_through;
    std::size_t kept = 0;
    for (Layer* rival : tile_.rivals) {
      if (!rival->slab) find_slab(*rival);
      const Slab& other = *rival->slab;
      const float apart = other.middle - own.middle;
      const float tilt = (std::abs(other.dx - own.dx) + std::abs(other.dy - own.dy)) * (kTileSide / 2.0F);
      if (apart - tilt + other.farthest > own.nearest) {
#pragma GCC unroll 16
        for (unsigned at = 0; at < kTilePixels; at += kWideLanes) {
          const Wide before = hn::Load(kWide, &dimmed_[at]);
          const Wide after = hn::NegMulAdd(before, hn::Load(kWide, &rival->absorbs[at]), before);
          hn::Store(hn::IfThenElseZero(after > wide(kNothing), after), kWide, &dimmed_[at]);
        }
      } else if (!(apart + tilt + other.nearest < own.farthest)) {
        tile_.rivals[kept++] = rival;
      }
    }
    tile_.rivals.resize(kept);
  }

  // All the layers before `first` are in front of this one.
  HWY_INLINE void weigh(std::size_t number, std::size_t first) {
    Layer& layer = layers_[number];
    Stack<Layer*>& rivals = tile_.rivals;
    rivals.clear();
    const auto consider = [&](Layer& other) HWY_ATTR {
      rivals.spare() = &other;
      rivals.keep_spare(&other != &layer && !is_empty(load(other.pixels) & load(layer.pixels)));
    };
    for (std::size_t i = first; i < count_ && layers_[i].range.nearest >= layer.range.farthest; ++i)
      consider(layers_[i]);
    if (layer.meets_dense) consider(layers_[count_]);
    const bool settles = rivals.size() > kFewRivals;
    if (settles) settle_rivals(layer, layers_[first].let_through);
    if (rivals.size() > kMostRivals) {
      store(load(tile_.tangled) | load(layer.pixels), tile_.tangled);
      rivals.clear();
    }
    for (Layer* rival : rivals) find_planes(*rival);
    if (!rivals.empty()) find_planes(layer);
    const PerPixel<float>& let_through = settles ? dimmed_ : layers_[first].let_through;
    for_each_vector_of(layer, [&](unsigned at) HWY_ATTR {
      F weight = load(&let_through[at]);
      if (!rivals.empty()) weight = pass_rivals(layer, at, weight);
      weight = hn::IfThenElseZero(lanes_in(kF, layer.pixels, at), weight);
      store(weight, &layer.weights[at]);
      store(hn::MulAdd(weight, load(&layer.absorbs[at]), load(&stopped_[at])), &stopped_[at]);
    });
  }

  // This is `DepthOverlap`, for a vector of pixels.
  HWY_INLINE F pass_rivals(const Layer& layer, unsigned at, F weight) {
    const M inside = lanes_in(kF, layer.pixels, at);
    const F depth = load(&layer.depth[at]), dx = load(&layer.dx[at]), dy = load(&layer.dy[at]);
    const F own = load(&layer.absorbs[at]);
    const F own_tolerance = load(&layer.tolerance[at]), own_deviation = load(&layer.deviation[at]);
    // Three sums over the rivals that cross this layer give a bound on the error. `alphas` adds up their alphas.
    // `shares` adds up each alpha times the smaller part of the pixel that the crossing leaves. `products` adds up each
    // of those terms times its alpha again.
    F alphas = splat(0), shares = splat(0), products = splat(0);
    M tangled = hn::FirstN(kF, 0);
    for (const Layer* rival : tile_.rivals) {
      const F alpha = load(&rival->absorbs[at]), apart = load(&rival->depth[at]) - depth;
      const F across = hn::Abs(load(&rival->dx[at]) - dx), down = hn::Abs(load(&rival->dy[at]) - dy),
              slope = across + down;
      const F tolerance = load(&rival->tolerance[at]) + own_tolerance,
              deviation = load(&rival->deviation[at]) + own_deviation;
      const M both = hn::And(inside, alpha > splat(0));
      const M is_close = hn::And(both, hn::Abs(apart) < hn::MulAdd(slope, splat(0.5F), tolerance + deviation));
      if (!any(is_close)) {
        weight = hn::NegMulAdd(weight, hn::IfThenElseZero(apart > splat(0), alpha), weight);
        continue;
      }
      const M is_parallel = slope < tolerance * splat(kParallelTolerances);
      const M is_coplanar = hn::And(is_parallel, hn::Abs(apart) < tolerance);
      tangled = hn::Or(tangled, hn::AndNot(is_coplanar, hn::And(is_close, deviation * alpha * own >
                                                                              slope * splat(kMostCrossingShift))));
      const F biased =
          apart + hn::IfThenElseZero(is_parallel, rival->rank > layer.rank ? tolerance : hn::Neg(tolerance));
      const F scale = splat(1) / depth;  // so that it can be squared, whatever the scene's unit
      const F lesser = hn::IfThenElseZero(is_close, lesser_area(biased * scale, across * scale, down * scale));
      weight = hn::NegMulAdd(weight, alpha * hn::IfThenElse(biased > splat(0), splat(1) - lesser, lesser), weight);
      alphas += hn::IfThenElseZero(lesser > splat(0), alpha);
      shares = hn::MulAdd(lesser, alpha, shares), products = hn::MulAdd(lesser * alpha, alpha, products);
    }
    // The shares of two rivals have a covariance of at most the lesser one. Nearly all of a faint layer's error has one
    // sign, and goes when the weights are scaled to the right alpha.
    const F error = hn::MulAdd(weight * own * hn::MulAdd(own, splat(4), splat(0.25F)),
                               hn::MulSub(alphas, shares, products), load(&error_[at]));
    store(error, &error_[at]);
    add_lanes(kF, hn::Or(tangled, error > splat(kMostError)), at, tile_.tangled);
    return weight;
  }

  // Whether the sample is in front of the layer, which must have its pixel. If neither is, the pixel is tangled.
  HWY_INLINE bool is_in_front(const EdgeSample& sample, const Layer& layer) {
    const std::uint32_t triangle = layer.triangles[sample.pixel];
    const raster::DepthRange range = DepthBounds(tile_.depths[triangle]).at(sample.pixel);
    if (HWY_UNLIKELY(static_cast<int>(sample.farthest <= range.nearest) &
                     static_cast<int>(sample.nearest >= range.farthest))) {
      const DepthOverlap overlap(tile_, static_cast<int>(sample.pixel), sample.triangle, triangle);
      if (overlap.may_cross(tile_.depths[triangle].deviation +
                            (sample.merged ? tile_.depths[sample.triangle].deviation : 0)))
        mark_tangled(tile_, sample.pixel);
      return overlap.at_centre() > 0;
    }
    return sample.farthest > range.nearest;
  }

  // An edge sample is dimmed by the layers in front of it, and blocks some of the light of those behind it.
  HWY_INLINE void place_sample(EdgeSample& sample, int channel) {
    const unsigned pixel = sample.pixel;
    float& weight = sample.weight[channel];
    if (has_pixel(layers_[count_].pixels, pixel) && !is_in_front(sample, layers_[count_])) weight = 0;
    const float blocks = weight * sample.absorbs[channel];
    // A binary search, with no branch, for the first layer that may not be in front.
    const float* first = tile_.layer_reaches.begin();
    for (std::size_t length = count_ + 1; length > 1; length -= length / 2)
      first += length / 2 & -static_cast<std::size_t>(first[length / 2 - 1] > sample.nearest);
    std::size_t i = first - tile_.layer_reaches.begin();
    weight *= layers_[i].let_through[pixel];
    for (; i < count_ && layers_[i].range.nearest >= sample.farthest; ++i) {
      Layer& layer = layers_[i];
      if (!has_pixel(layer.pixels, pixel)) continue;
      const auto in_front = static_cast<float>(is_in_front(sample, layer));
      layer.blocked[pixel] += blocks * in_front, layers_[i + 1].blocked[pixel] -= blocks * in_front;
      weight *= 1 - layer.absorbs[pixel] * (1 - in_front);
    }
    layers_[i].blocked[pixel] += blocks;
  }

  HWY_INLINE void store_weights(int channel) {
    // Alpha is the same in any order, so the weights are scaled to give it.
    alignas(64) PerPixel<float> scales, open;
    for (unsigned at = 0; at < kTilePixels; at += kLanes) {
      const F stopped = load(&stopped_[at]);
      store(hn::IfThenElse(stopped > splat(1.0F / 1024), (splat(1) - load(&through_[at])) / stopped, splat(1)),
            &scales[at]);
    }
    open.fill(1);
    PerPixel<float>& background = tile_.buffer.background_weights[channel];
    for (const Layer& layer : layers_) {
      for (unsigned at = 0; at < kTilePixels; at += kWideLanes)
        hn::Store(hn::Load(kWide, &open[at]) - hn::Load(kWide, &layer.blocked[at]), kWide, &open[at]);
      int i = 0;
      for_each_vector_of(layer, [&](unsigned at) HWY_ATTR {
        const F weight = load(&layer.weights[at]) * load(&scales[at]) * hn::Max(load(&open[at]), splat(0));
        store(weight, layer.batch != nullptr ? &layer.batch->weights[channel][i] : &tile_.dense_weights[channel][at]);
        store(hn::NegMulAdd(weight, load(&layer.absorbs[at]), load(&background[at])), &background[at]);
        i += kLanes;
      });
    }
  }

  Tile& tile_;
  Pool<Layer>& layers_;
  std::size_t count_;                    // without the dense layer
  alignas(64) PerPixel<float> through_;  // what all the layers let through
  alignas(64) PerPixel<float> stopped_;  // the same from the sum of their weights, as its complement
  alignas(64) PerPixel<float> dimmed_;
  alignas(64) PerPixel<float> error_{};  // a bound on that of the weights
};

}  // namespace

void resolve_layers_simd(const TileInputs& inputs, Tile& tile) {
  // Translucent fragments come last, so the last one tells whether there are any.
  const bool has_edges = !tile.fragments.empty() && tile.edge_samples[tile.edge_samples.size() - 1].slot != kNoSlot;
  const bool is_needed = !tile.layers.empty() || (has_edges && !is_empty(load(tile.dense_pixels)));
  for (int channel = 0; channel < tile.buffer.channels; ++channel) {
    // The background gets what no sample stops.
    PerPixel<float>& background = tile.buffer.background_weights[channel];
    for (unsigned at = 0; at < kTilePixels; at += kWideLanes) {
      const Wide left = is_needed ? wide(1) : hn::IfThenZeroElse(lanes_in(kWide, tile.dense_pixels, at), wide(1));
      hn::Store(hn::IfThenElse(lanes_in(kWide, tile.wanted, at), left, hn::Load(kWide, &background[at])), kWide,
                &background[at]);
    }
    tile.dense_weights[channel].fill(1);
  }
  if (!is_needed) return;
  tile.paths[FastPath::layers] += tile.layers.size();
  LayerResolve resolve(tile);
  for (int channel = 0; channel < tile.buffer.channels; ++channel) resolve.run(inputs, channel);
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::visibility {

HWY_EXPORT(resolve_layers_simd);
void resolve_layers(const TileInputs& inputs, Tile& tile) { HWY_DYNAMIC_DISPATCH(resolve_layers_simd)(inputs, tile); }

}  // namespace sheer::visibility
#endif
