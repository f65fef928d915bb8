// Composites whole layers a vector of pixels at a time.
#if defined(SHEER_VISIBILITY_LAYER_ACCUMULATOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_LAYER_ACCUMULATOR_INL_H
#undef SHEER_VISIBILITY_LAYER_ACCUMULATOR_INL_H
#else
#define SHEER_VISIBILITY_LAYER_ACCUMULATOR_INL_H
#endif

#include "renderer/raster/mask_points-inl.h"
#include "renderer/visibility/depth_bounds-inl.h"
#include "renderer/visibility/pixel_sum-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Smoke, sprites and stacked panes are flat layers that come in strict depth order. Where one covers a whole pixel it
/// needs no fragment: it is composited, with the under operator, into a running colour for that pixel. That colour
/// becomes one fragment only if something else comes behind it there.
class LayerAccumulator {
 public:
  LayerAccumulator(const TileInputs& inputs, Tile& tile) : inputs_(inputs), tile_(tile) {}

  /// The tile's batch must be empty.
  void add_layer(std::uint32_t triangle, const PreparedInstance& prepared, const Bits& pixels) {
    if (is_empty(occupied_)) {
      for (Channel* channel : {&sum_.r, &sum_.g, &sum_.b, &sum_.a}) channel->fill(0);
    }
    ++tile_.paths[PathCounts::accumulated_layer];
    occupied_ = occupied_ | pixels;
    const Mask mask = to_mask(pixels);
    if (!prepared.traits.flat && inputs_.shader->shade_under(tile_.triangles[triangle], mask, sum_)) {
      ++tile_.paths[PathCounts::particle];
      return;
    }
    std::array<std::uint8_t, kTilePixels / kGroup> groups;
    std::memcpy(groups.data(), &mask, groups.size());
    const std::optional<PremulRgba> constant =
        prepared.traits.flat && !prepared.traits.constant ? shade_once(triangle) : prepared.traits.constant;
    if (!constant) shade_groups(triangle, groups);

    const FloatTag d;
    const PremulRgba same = constant.value_or(PremulRgba{});
    const material::Colors& shaded = tile_.shaded;
    for (int group = 0, next = 0; group < kTilePixels / kGroup; ++group) {
      if (groups[group] == 0) continue;
      for (int lane = 0; lane < kGroup; lane += kLanes, next += kLanes) {
        const int at = group * kGroup + lane;
        const std::array<std::uint8_t, 8> bits{static_cast<std::uint8_t>(groups[group] >> lane)};
        const auto inside = hn::LoadMaskBits(d, bits.data());
        const F through = splat(1) - hn::Load(d, &sum_.a[at]);
        const auto under = [&](Channel& channel, const float* own, float everywhere) HWY_ATTR {
          const F layer = hn::IfThenElseZero(inside, constant ? splat(everywhere) : hn::Load(d, own + next));
          hn::Store(hn::MulAdd(through, layer, hn::Load(d, &channel[at])), d, &channel[at]);
        };
        under(sum_.r, shaded.r.data(), same.r);
        under(sum_.g, shaded.g.data(), same.g);
        under(sum_.b, shaded.b.data(), same.b);
        under(sum_.a, shaded.a.data(), same.a);
      }
    }
  }

  /// Whether nothing more could show through any pixel.
  bool is_opaque() const {
    if (!is_full(occupied_) || sum_.a[0] < 1 - kLeastTransmittance) return false;
    return std::ranges::all_of(sum_.a, [](float alpha) { return alpha >= 1 - kLeastTransmittance; });
  }

  /// Where its fragments go: behind all fragments so far, and before all to come. Where that depth is a tie, they rank
  /// as the triangle `index` of `instance`.
  void move_to(const DepthBounds::Slab& depth, std::uint32_t instance = 0, std::uint32_t index = 0) {
    depth_ = depth, instance_ = instance, index_ = index;
    triangle_ = kUnlisted;
  }

  /// Turns the running colours of `pixels` into fragments. The tile's batch must be empty.
  HWY_INLINE void flush(const Bits& pixels) { flush_occupied(pixels & occupied_); }
  HWY_INLINE bool covers(const Bits& pixels) const { return !is_empty(pixels & occupied_); }

  /// What is left lies behind every fragment, so it goes straight over the background.
  void composite_over_background() {
    if (is_empty(occupied_)) return;
    for (int at = 0; at < kTilePixels; at += kLanes)
      put_over_background({load(&sum_.r[at]), load(&sum_.g[at]), load(&sum_.b[at]), load(&sum_.a[at])}, tile_, at);
  }

 private:
  using Channel = std::array<float, kTilePixels>;
  static constexpr std::uint32_t kUnlisted = ~0U;
  static constexpr int kGroup = kMaxLanes;

  PremulRgba color_at(int pixel) const { return {sum_.r[pixel], sum_.g[pixel], sum_.b[pixel], sum_.a[pixel]}; }

  PremulRgba shade_once(std::uint32_t triangle) {
    add_to_batch(tile_, triangle, whole_pixel(0));
    shade_batch(inputs_, tile_);
    return {tile_.shaded.r[0], tile_.shaded.g[0], tile_.shaded.b[0], tile_.shaded.a[0]};
  }

  void shade_groups(std::uint32_t triangle, const std::array<std::uint8_t, kTilePixels / kGroup>& groups) {
    const FloatTag d;
    raster::Fragments& batch = tile_.batch;
    int count = 0;
    for (int group = 0; group < kTilePixels / kGroup; ++group) {
      if (groups[group] == 0) continue;
      for (int at = group * kGroup; at < (group + 1) * kGroup; at += kLanes, count += kLanes) {
        hn::Store(hn::Load(d, &kPixels.x[at]), d, &batch.x[count]);
        hn::Store(hn::Load(d, &kPixels.y[at]), d, &batch.y[count]);
        hn::Store(splat(1), d, &batch.side[count]);
        hn::Store(hn::Set(hn::RebindToUnsigned<FloatTag>(), triangle), hn::RebindToUnsigned<FloatTag>(),
                  &batch.triangle[count]);
      }
    }
    batch.count = count;
    shade_batch(inputs_, tile_);
  }

  void flush_occupied(const Bits& pixels) {
    if (triangle_ == kUnlisted) {
      triangle_ = static_cast<std::uint32_t>(tile_.triangles.size());
      raster::TileTriangle& triangle = tile_.triangles.append() = {};
      triangle.inverse_depth = depth_.inverse_depth, triangle.instance = instance_, triangle.index = index_;
      tile_.tolerances.append() = depth_.tolerance;
    }
    const DepthBounds bounds(depth_);
    for (const int pixel : MaskPoints(pixels)) {
      const auto color = static_cast<std::uint32_t>(tile_.shaded_colors.size());
      tile_.shaded_colors.append() = color_at(pixel);
      const auto [nearest, farthest] = bounds.at(pixel);
      tile_.fragments[pixel].append() = {to_mask(all_bits()),       nearest,       farthest, triangle_, color,
                                         FragmentKind::translucent, Outline::whole};
      sum_.r[pixel] = sum_.g[pixel] = sum_.b[pixel] = sum_.a[pixel] = 0;
    }
    occupied_ = without(occupied_, pixels);
  }

  const TileInputs& inputs_;
  Tile& tile_;
  DepthBounds::Slab depth_{};
  std::uint32_t instance_ = 0, index_ = 0;
  std::uint32_t triangle_ = kUnlisted;  // that stands for it at that depth
  Bits occupied_ = no_bits();
  material::Colors sum_;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
