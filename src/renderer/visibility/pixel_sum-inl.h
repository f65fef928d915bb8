// Adds up one pixel's weighted fragments.
#if defined(SHEER_VISIBILITY_PIXEL_SUM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_PIXEL_SUM_INL_H
#undef SHEER_VISIBILITY_PIXEL_SUM_INL_H
#else
#define SHEER_VISIBILITY_PIXEL_SUM_INL_H
#endif

#include <algorithm>
#include <glm/vec3.hpp>

#include "renderer/material/colors.h"
#include "renderer/visibility/batch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

HWY_INLINE Four load_color(const PremulRgba& color) { return hn::LoadU(kFour, &color.r); }

/// A weight for each channel, and their mean for alpha.
HWY_INLINE Four with_mean(const glm::vec3& c) { return load_color({c.r, c.g, c.b, (c.r + c.g + c.b) / 3}); }

HWY_INLINE PremulRgba to_color(Four value) {
  PremulRgba color;
  hn::StoreU(value, kFour, &color.r);
  return color;
}

/// For a vector of pixels.
HWY_INLINE void put_over_background(const F4& front, Tile& tile, int first_pixel) {
  F4 behind;
  hn::LoadInterleaved4(kF, &tile.colors[first_pixel].r, behind.x, behind.y, behind.z, behind.w);
  const F4 sum = mul_add(behind, splat(1) - front.w, front);
  hn::StoreInterleaved4(sum.x, sum.y, sum.z, sum.w, kF, &tile.colors[first_pixel].r);
}

class PixelSum {
 public:
  HWY_INLINE PixelSum(Tile& tile, int pixel) : tile_(tile), pixel_(pixel) {}

  /// `weight` is for each channel, and their mean for alpha. `seen` is where the fragment may show, if it has weight.
  HWY_INLINE void add(const Fragment& fragment, Four weight, const Bits& seen) {
    if (fragment.kind < tile_.least_deferred) {
      sum_ = hn::MulAdd(weight, load_color(tile_.shaded_colors[fragment.color]), sum_);
    } else if (!is_empty(seen)) {
      const ShadingPoint point = is_full(seen) ? whole_pixel(pixel_) : part_of_pixel(pixel_, seen);
      const float opacity = fragment.is_opaque() ? 1 : tile_.shaded_colors[fragment.color].a;
      tile_.visible.append() = {to_color(weight), point, fragment.triangle, static_cast<std::uint32_t>(pixel_),
                                opacity};
    }
  }

  HWY_INLINE void add(Four weighted) { sum_ += weighted; }

  /// A tinted fragment's alpha assumes that grey light reaches it. This corrects it for light that is tinted already.
  HWY_INLINE void allow_for_tint(const Fragment& fragment, Four weight) {
    const PremulRgba w = to_color(weight), t = tile_.shaded_colors[fragment.color + 1];
    sum_ += load_color({0, 0, 0, (t.r * (w.a - w.r) + t.g * (w.a - w.g) + t.b * (w.a - w.b)) / 3});
  }

  /// One alpha cannot hold a tint. What the background leaves clear is made right for a white backdrop behind it.
  HWY_INLINE void keep_tint(Four through) {
    const PremulRgba t = to_color(through);
    const float untinted = std::max(std::min({t.r, t.g, t.b}), t.a * material::kLeastUntinted);
    sum_ = hn::MulAdd(hn::Max(through - four(untinted), four(0)), four(1 - tile_.colors[pixel_].a), sum_);
  }

  HWY_INLINE void put_over_background(Four through) const {
    hn::StoreU(hn::MulAdd(through, load_color(tile_.colors[pixel_]), sum_), kFour, &tile_.colors[pixel_].r);
  }

 private:
  Tile& tile_;
  int pixel_;
  Four sum_ = hn::Zero(kFour);
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
