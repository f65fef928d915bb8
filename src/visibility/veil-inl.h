// Composites whole layers a vector of pixels at a time. Included once for each Highway target.
#if defined(SHEER_VISIBILITY_VEIL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_VEIL_INL_H
#undef SHEER_VISIBILITY_VEIL_INL_H
#else
#define SHEER_VISIBILITY_VEIL_INL_H
#endif

#include "core/color.h"
#include "visibility/batch-inl.h"
#include "visibility/depth_bounds-inl.h"
#include "visibility/points-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Smoke, sprites and stacked panes are flat layers that come in strict depth order. Wherever one fills a pixel it
/// needs no fragment: it goes under the veil, the sum of such layers since that pixel's last fragment. The veil becomes
/// a fragment itself only when something else follows it there.
class Veil {
 public:
  Veil(const Frame& frame, Tile& tile) : frame_(frame), tile_(tile) {}

  /// The tile's batch must be empty.
  void add_layer(std::uint32_t triangle, const Surface& surface, const Bits& pixels) {
    if (is_empty(veiled_)) {
      for (Channel& channel : channels_) channel.fill(0);
    }
    veiled_ = veiled_ | pixels;
    const Mask mask = to_mask(pixels);
    std::array<std::uint8_t, kTilePixels / kGroup> groups;
    std::memcpy(groups.data(), &mask, groups.size());
    const std::optional<PremulRgba> constant =
        surface.traits.flat && !surface.traits.constant ? shade_once(triangle) : surface.traits.constant;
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
        const F through = splat(1) - hn::Load(d, &channels_[3][at]);
        const auto under = [&](Channel& channel, const float* own, float everywhere) HWY_ATTR {
          const F layer = hn::IfThenElseZero(inside, constant ? splat(everywhere) : hn::Load(d, own + next));
          hn::Store(hn::MulAdd(through, layer, hn::Load(d, &channel[at])), d, &channel[at]);
        };
        under(channels_[0], shaded.r.data(), same.r);
        under(channels_[1], shaded.g.data(), same.g);
        under(channels_[2], shaded.b.data(), same.b);
        under(channels_[3], shaded.a.data(), same.a);
      }
    }
  }

  /// Whether nothing more could show through any pixel.
  bool is_closed() const {
    if (!is_full(veiled_) || channels_[3][0] < 1 - kLeastTransmittance) return false;
    return std::ranges::all_of(channels_[3], [](float alpha) { return alpha >= 1 - kLeastTransmittance; });
  }

  /// Where its fragments go: behind all fragments so far, and before all to come. Where that depth is a tie, they rank
  /// as the triangle `index` of `draw`.
  void move_to(const DepthBounds::Slab& depth, std::uint32_t draw = 0, std::uint32_t index = 0) {
    depth_ = depth, draw_ = draw, index_ = index;
    triangle_ = kUnlisted;
  }

  /// Makes fragments of the veil in `pixels`. The tile's batch must be empty.
  HWY_INLINE void lift(const Bits& pixels) { lift_veiled(pixels & veiled_); }
  HWY_INLINE bool covers(const Bits& pixels) const { return !is_empty(pixels & veiled_); }

  /// What is left lies behind every fragment, so it goes straight over the background.
  void drop_on_background() {
    if (is_empty(veiled_)) return;
    for (int pixel = 0; pixel < kTilePixels; ++pixel) tile_.colors[pixel] = over(color(pixel), tile_.colors[pixel]);
  }

 private:
  using Channel = std::array<float, kTilePixels>;
  static constexpr std::uint32_t kUnlisted = ~0U;
  static constexpr int kGroup = kMaxLanes;

  PremulRgba color(int pixel) const {
    return {channels_[0][pixel], channels_[1][pixel], channels_[2][pixel], channels_[3][pixel]};
  }

  PremulRgba shade_once(std::uint32_t triangle) {
    add_to_batch(tile_, triangle, whole_pixel(0));
    shade_batch(frame_, tile_);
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
    shade_batch(frame_, tile_);
  }

  void lift_veiled(const Bits& pixels) {
    if (triangle_ == kUnlisted) {
      triangle_ = static_cast<std::uint32_t>(tile_.triangles.size());
      raster::TileTriangle& triangle = tile_.triangles.append() = {};
      triangle.nearness = depth_.nearness, triangle.draw = draw_, triangle.index = index_;
      tile_.tolerances.append() = depth_.tolerance;
    }
    const DepthBounds bounds(depth_);
    for (const int pixel : Points(pixels)) {
      const auto paint = static_cast<std::uint32_t>(tile_.paints.size());
      tile_.paints.append() = color(pixel);
      const auto [nearest, farthest] = bounds.at(pixel);
      tile_.fragments[pixel].append() = {to_mask(all_bits()), nearest,       farthest, triangle_, paint,
                                         Finish::translucent, Outline::whole};
      for (Channel& channel : channels_) channel[pixel] = 0;
    }
    veiled_ = without(veiled_, pixels);
  }

  const Frame& frame_;
  Tile& tile_;
  DepthBounds::Slab depth_{};
  std::uint32_t draw_ = 0, index_ = 0;
  std::uint32_t triangle_ = kUnlisted;  // that stands for it at that depth
  Bits veiled_ = no_bits();
  alignas(32) std::array<Channel, 4> channels_;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
