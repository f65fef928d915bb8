// Makes the layers and the edge samples of translucent surfaces.
#if defined(SHEER_VISIBILITY_TRANSLUCENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_TRANSLUCENT_INL_H
#undef SHEER_VISIBILITY_TRANSLUCENT_INL_H
#else
#define SHEER_VISIBILITY_TRANSLUCENT_INL_H
#endif

#include "renderer/visibility/cover/edge_samples-inl.h"
#include "renderer/visibility/cover/patch_scan-inl.h"
#include "renderer/visibility/cover/saturation-inl.h"
#include "renderer/visibility/resolve/depth_overlap.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Takes the patches from front to back, once the opaque ones are done. It asks for opacities as it goes, so that what
/// lies behind enough layers is never scanned.
class TranslucentSink {
 public:
  TranslucentSink(const TileInputs& inputs, Tile& tile, bool has_occluders)
      : inputs_(inputs), tile_(tile), has_occluders_(has_occluders) {}

  /// `bound` is the patch's place in the order of depth.
  HWY_INLINE void begin_patch(const Patch& patch, float bound) {
    prepared_ = &inputs_.view->instances[patch.instance];
    merges_ = tile_.stands_in && prepared_->route == Route::layers;
    range_ = {bound, patch.range.farthest / kDepthMargin};
    first_layer_ = tile_.layers.size(), first_fragment_ = tile_.fragments.size();
  }

  HWY_INLINE void add_full(std::uint32_t triangle, Bits pixels, PixelBox box) {
    const TriangleDepth& depth = tile_.depths[triangle];
    bool meets_dense = false;
    if (has_occluders_) pixels = unoccluded(depth, pixels, box, meets_dense);
    for (std::size_t i = first_layer_; !is_empty(pixels); ++i) {
      Layer& layer = i < tile_.layers.size() ? tile_.layers[i] : add_layer(triangle);
      const Bits taken = load(layer.pixels);
      const Mask free = to_mask(without(pixels, taken));
      store(taken | pixels, layer.pixels);
      layer.meets_dense |= meets_dense;
      const hn::RebindToUnsigned<WideTag> ints;
      for_each_vector(box, depth.plane, [&](unsigned at, Wide) HWY_ATTR {
        std::uint32_t* to = &layer.triangles[at];
        hn::Store(hn::IfThenElse(lanes_in(ints, free, at), hn::Set(ints, triangle), hn::Load(ints, to)), ints, to);
      });
      pixels = pixels & taken;
    }
  }

  HWY_INLINE void add_part(FragmentWriter& writer, const NewFragment& made, const Bits& samples) {
    EdgePixel& edge = tile_.edges[made.pixel];
    const Bits covered = load(edge.covered);
    edge.needs_sorting |=
        static_cast<int>(!is_empty(samples & covered)) | static_cast<int>(prepared_->route == Route::fragments);
    store(covered | samples, edge.covered);
    // Sorting is what costs here, so the triangles of one surface become one fragment where they may.
    if (merges_ && !is_empty(samples) && writer.extend(edge, made, samples, first_fragment_)) {
      edge.overlaps = true;
    } else {
      writer.add(edge, made, samples, prepared_->traits.opaque, 0);
    }
  }

  bool has_occluders() const { return has_occluders_; }

  HWY_INLINE void end_patch() {
    const std::size_t first_sample = tile_.edge_samples.size();
    merge_fragments(tile_, first_fragment_);
    for (EdgeSample& sample : std::span(tile_.edge_samples).subspan(first_sample)) add_to_batch(tile_, sample);
    bool saturates = false;
    for (std::size_t i = first_layer_; i < tile_.layers.size(); ++i) saturates |= evaluate_layer(tile_.layers[i]);
    if (tile_.fragments.size() >= next_saturation_check_ && may_saturate_) {
      next_saturation_check_ *= 2;
      evaluate_edges();
      saturates |= occlude_saturated_edges(tile_);
    }
    has_occluders_ |= saturates;
    tile_.paths[FastPath::opacity_saturation] += saturates ? 1 : 0;
  }

  /// Gives the edge samples that lack it their opacity.
  HWY_NOINLINE void evaluate_edges() {
    for (EdgeSample& sample : std::span(tile_.edge_samples).subspan(evaluated_samples_)) {
      SampleBatch& batch = tile_.buffer.batches[sample.slot / kBatchSize];
      if (!batch.evaluated) evaluate_batch(inputs_, tile_, batch);
      const material::Traits& traits = inputs_.view->instances[batch.instance].traits;
      if (traits.opaque) continue;
      const unsigned i = sample.slot % kBatchSize;
      const auto& transmit = batch.colors.transmit;
      const glm::vec3 absorbs = traits.tinted ? 1.0F - glm::vec3(transmit[0][i], transmit[1][i], transmit[2][i])
                                              : glm::vec3(batch.colors.a[i]);
      sample.absorbs = glm::clamp(absorbs, 0.0F, 1.0F);
      const glm::vec3 color(batch.colors.r[i], batch.colors.g[i], batch.colors.b[i]);
      sample.is_clear = (inputs_.method == Method::fast) & (glm::dot(color, color) + glm::dot(absorbs, absorbs) == 0);
    }
    evaluated_samples_ = tile_.edge_samples.size();
  }

 private:
  HWY_INLINE Bits unoccluded(const TriangleDepth& depth, const Bits& pixels, PixelBox box, bool& meets_dense) const {
    const DepthBounds bounds(depth);
    const Mask covered = to_mask(pixels);
    Mask open{};
    auto meets = hn::FirstN(kWide, 0);
    for_each_vector(box, depth.plane, [&](unsigned at, Wide centre) HWY_ATTR {
      const auto shows =
          hn::And(lanes_in(kWide, covered, at), bounds.nearest(kWide, centre) >= hn::Load(kWide, &tile_.occlusion[at]));
      meets =
          hn::Or(meets, hn::And(shows, bounds.farthest(kWide, centre) <= hn::Load(kWide, &tile_.dense_nearest[at])));
      add_lanes(kWide, shows, at, open);
    });
    meets_dense = !hn::AllFalse(kWide, meets);
    return load(open);
  }

  HWY_NOINLINE Layer& add_layer(std::uint32_t triangle) {
    const float reach = tile_.layers.empty() ? INFINITY : tile_.layers[tile_.layers.size() - 1].reach;
    if (tile_.layers.empty()) let_through_.fill(1), reach_.fill(INFINITY);
    Layer& layer = tile_.layers.append();
    layer.triangles.fill(triangle);
    layer.pixels = {};
    layer.range = range_, layer.reach = std::min(reach, range_.farthest);
    layer.rank = coplanar_rank(tile_, triangle);
    layer.meets_dense = layer.has_planes = false, layer.slab.reset();
    return layer;
  }

  HWY_INLINE static bool is_clear(const SampleBatch& batch) {
    const material::Colors& c = batch.colors;
    for (int i = 0; i < batch.points.count; i += kLanes) {
      if (any(hn::Or(hn::Or(load(&c.r[i]), load(&c.g[i])), hn::Or(load(&c.b[i]), load(&c.a[i]))) != splat(0)))
        return false;
    }
    return true;
  }

  // Returns whether any pixel now lets too little through for what lies behind to show.
  HWY_NOINLINE bool evaluate_layer(Layer& layer) {
    SampleBatch& batch = add_batch(tile_, tile_.buffer.triangles[layer.triangles[0]].instance);
    layer.batch = &batch;
    raster::Fragments& points = batch.points;
    int count = 0;
    for_each_run(layer.pixels, [&](unsigned first) HWY_ATTR {
      const std::uint64_t pixels = 0x0706050403020100U + first * 0x0101010101010101U;
      std::memcpy(&batch.pixels[count], &pixels, sizeof pixels);
      for (unsigned at = first; at < first + kMaxLanes; at += kLanes, count += kLanes) {
        store(load(&kPixels.x[at]), &points.x[count]), store(load(&kPixels.y[at]), &points.y[count]);
        store(splat(-1), &points.side[count]);
        hn::Store(hn::Load(kU, &layer.triangles[at]), kU, &points.triangle[count]);
      }
    });
    points.count = count;
    evaluate_batch(inputs_, tile_, batch);

    const bool tinted = prepared_->traits.tinted;
    const material::Colors& colors = batch.colors;
    if (!tinted && is_clear(batch)) {
      layer.pixels = {}, points.count = 0;
      return false;
    }
    M any_dark = hn::FirstN(kF, 0);
    for (int i = 0; i < count; i += kLanes) {
      const unsigned at = batch.pixels[i];
      const F own =
          tinted ? largest({load(&colors.transmit[0][i]), load(&colors.transmit[1][i]), load(&colors.transmit[2][i])})
                 : splat(1) - load(&colors.a[i]);
      const M inside = hn::And(lanes_in(kF, layer.pixels, at), own < splat(1));
      const F before = load(&let_through_[at]), after = hn::IfThenElse(inside, before * own, before);
      // A layer that is opaque here hides what is behind it, however far back the layers before it reach.
      const F farthest = splat(layer.range.farthest), earlier = load(&reach_[at]);
      const F reach = hn::IfThenElse(own < splat(kLeastTransmittance), farthest, hn::Min(earlier, farthest));
      const M is_dark = hn::And(inside, after < splat(kLeastTransmittance));
      store(hn::Max(after, splat(kLeastTransmittance / 2)), &let_through_[at]);
      store(hn::IfThenElse(inside, reach, earlier), &reach_[at]);
      store(hn::Max(load(&tile_.occlusion[at]), hn::IfThenElseZero(is_dark, reach)), &tile_.occlusion[at]);
      any_dark = hn::Or(any_dark, is_dark);
    }
    return any(any_dark);
  }

  const TileInputs& inputs_;
  Tile& tile_;
  bool has_occluders_;
  bool may_saturate_ = inputs_.method == Method::fast && inputs_.view->groups.empty();
  const PreparedInstance* prepared_ = nullptr;
  bool merges_ = false;
  raster::DepthRange range_{};
  std::size_t first_layer_ = 0, first_fragment_ = 0;
  std::size_t evaluated_samples_ = tile_.edge_samples.size();
  std::size_t next_saturation_check_ = tile_.fragments.size() + 2 * kLeastSaturating;
  // What the layers so far let through in their clearest channel, and the least depth that they reach.
  alignas(64) PerPixel<float> let_through_, reach_;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
