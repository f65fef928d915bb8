// From a tile's surface buffer to its pixels.
#include <algorithm>
#include <bit>

#include "renderer/shade/composite.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/shade/composite.cpp"
#include <hwy/foreach_target.h>

#include "base/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

namespace {

using visibility::kTilePixels;
using visibility::kTileSide;
using visibility::PerPixel;
using visibility::SampleBatch;
using visibility::SurfaceBuffer;

HWY_INLINE Four load_color(const PremulRgba& color) { return hn::LoadU(kFour, &color.r); }
HWY_INLINE void store_color(Four value, PremulRgba& color) { hn::StoreU(value, kFour, &color.r); }

/// `tinted` says that the batch's colours have a transmittance for each channel.
template <int kChannels>
HWY_INLINE void add_batch(const SampleBatch& batch, bool tinted, PerPixel<PremulRgba>& sums) {
  const material::Colors& colors = batch.colors;
  for (int i = 0; i < batch.points.count; i += kLanes) {
    const F3 weight{load(&batch.weights[0][i]), load(&batch.weights[1 % kChannels][i]),
                    load(&batch.weights[2 % kChannels][i])};
    const F of_alpha = kChannels == 1 ? weight.x : mean(weight);
    const F3 color = weight * F3{load(&colors.r[i]), load(&colors.g[i]), load(&colors.b[i])};
    F alpha = of_alpha * load(&colors.a[i]);
    if (kChannels == 3 && tinted) {
      // A tinted sample's alpha assumes that grey light reaches it. This corrects it for light that is tinted already.
      const F3 transmit{load(&colors.transmit[0][i]), load(&colors.transmit[1][i]), load(&colors.transmit[2][i])};
      alpha += mean(transmit * (grey(of_alpha) - weight));
    }
    // A sample of no weight may have any colour, even one that is not a number.
    const M counts = of_alpha > splat(0);
    alignas(32) std::array<PremulRgba, kLanes> weighted;
    hn::StoreInterleaved4(hn::IfThenElseZero(counts, color.x), hn::IfThenElseZero(counts, color.y),
                          hn::IfThenElseZero(counts, color.z), hn::IfThenElseZero(counts, alpha), kF, &weighted[0].r);
#pragma GCC unroll 8
    for (int lane = 0; lane < kLanes; ++lane) {
      PremulRgba& sum = sums[batch.pixels[i + lane]];
      store_color(load_color(sum) + load_color(weighted[lane]), sum);
    }
  }
}

template <int kChannels>
HWY_INLINE Four over_background(const SurfaceBuffer& buffer, int pixel, Four sum, Four behind) {
  const auto weight = [&](int channel) { return std::max(buffer.background_weights[channel][pixel], 0.0F); };
  if constexpr (kChannels == 1)
    return hn::MulAdd(hn::Max(four(buffer.background_weights[0][pixel]), four(0)), behind, sum);
  // One alpha cannot hold a tint. What the background leaves clear is made right for a white backdrop behind it.
  const glm::vec3 tint(weight(0), weight(1), weight(2));
  const Four through = lanes_of(tint.r, tint.g, tint.b, (tint.r + tint.g + tint.b) / 3);
  const Four colored = hn::Max(through - four(material::untinted_part(tint)), four(0));
  return hn::MulAdd(through, behind, hn::MulAdd(colored, four(1) - hn::Broadcast<3>(behind), sum));
}

/// Calls `visit(pixel, x, y, count)` for the part of each row that the buffer holds.
template <class Visit>
HWY_INLINE void for_each_row(const SurfaceBuffer& buffer, const Visit& visit) {
  for (int row = 0; row < kTileSide; ++row) {
    const unsigned bits = buffer.pixels.rows[row];
    if (bits == 0) continue;
    const int first = std::countr_zero(bits);
    visit(row * kTileSide + first, buffer.left + first, buffer.top + row, std::popcount(bits));
  }
}

template <int kChannels>
HWY_INLINE void composite_tile(const visibility::OpacitySource& shader, const SurfaceBuffer& buffer,
                               const PremulRgba* background, const Image& behind, Image& out) {
  alignas(64) PerPixel<PremulRgba> sums{};
  for (const SampleBatch& batch : buffer.batches)
    add_batch<kChannels>(batch, shader.traits(batch.instance).tinted, sums);
  // Rounding may leave alpha a little above 1.
  const Four most = lanes_of(INFINITY, INFINITY, INFINITY, 1);
  for_each_row(buffer, [&](int pixel, int x, int y, int count) HWY_ATTR {
    const PremulRgba* under = background != nullptr ? background : &behind.at(x, y);
    PremulRgba* const row = &out.at(x, y);
    for (int i = 0, step = background != nullptr ? 0 : 1; i < count; ++i, under += step) {
      const Four color = over_background<kChannels>(buffer, pixel + i, load_color(sums[pixel + i]), load_color(*under));
      store_color(hn::Min(color, most), row[i]);
    }
  });
}

}  // namespace

void composite_simd(const visibility::OpacitySource& shader, const SurfaceBuffer& buffer, const PremulRgba* background,
                    const Image& behind, Image& out) {
  if (!buffer.batches.empty()) {
    return buffer.channels == 1 ? composite_tile<1>(shader, buffer, background, behind, out)
                                : composite_tile<3>(shader, buffer, background, behind, out);
  }
  for_each_row(buffer, [&](int, int x, int y, int count) HWY_ATTR {
    if (background != nullptr) std::fill_n(&out.at(x, y), count, PremulRgba(*background));
    if (background == nullptr && &behind != &out) std::copy_n(&behind.at(x, y), count, &out.at(x, y));
  });
}

}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shade {

void shade_samples(const visibility::OpacitySource& shader, visibility::SurfaceBuffer& buffer) {
  for (visibility::SampleBatch& batch : buffer.batches) {
    if (!std::exchange(batch.evaluated, true)) shader.shade(batch.instance, batch.points, batch.colors);
  }
}

void prefetch_pixels(const visibility::SurfaceBuffer& buffer, const Image& out) {
  constexpr int kPixelsInLine = 64 / sizeof(PremulRgba);
  if (buffer.batches.empty()) return;
  for (int y = buffer.top; y < std::min(buffer.top + visibility::kTileSide, out.height()); ++y) {
    for (int x = buffer.left; x < std::min(buffer.left + visibility::kTileSide, out.width()); x += kPixelsInLine)
      __builtin_prefetch(&out.at(x, y), 1, 2);
  }
}

HWY_EXPORT(composite_simd);
void composite(const visibility::OpacitySource& shader, const visibility::SurfaceBuffer& buffer,
               std::optional<PremulRgba> background, const Image& behind, Image& out) {
  HWY_DYNAMIC_DISPATCH(composite_simd)(shader, buffer, background ? &*background : nullptr, behind, out);
}

}  // namespace sheer::shade
#endif
