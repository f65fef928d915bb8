#include "renderer/splat/blend.h"

#include <hwy/cache_control.h>
#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/splat/blend.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "base/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::splatting::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

// A tile is 16 blocks of 4x4 pixels. Most splats are small, and fill more of a block than of a row.
struct BlockPlaces {
  alignas(64) std::array<float, kTilePixels> x, y;  // of each pixel's centre
};

constexpr int column_of(int i) { return i / 16 % 4 * 4 + i % 4; }
constexpr int row_of(int i) { return i / 64 * 4 + i / 4 % 4; }

constexpr BlockPlaces kPlaces = [] {
  BlockPlaces places{};
  for (int i = 0; i < kTilePixels; ++i)
    places.x[i] = static_cast<float>(column_of(i)) + 0.5F, places.y[i] = static_cast<float>(row_of(i)) + 0.5F;
  return places;
}();

/// A bit for each block that its box touches.
HWY_INLINE unsigned blocks_of(const Footprint& splat, int left, int top) {
  const auto run = [](int first, int last, int bits) {
    return (1U << bits * (std::min(last, 15) / 4 + 1)) - (1U << bits * (std::max(first, 0) / 4));
  };
  return run(splat.left - left, splat.right - left, 1) * 0x1111U & run(splat.top - top, splat.bottom - top, 4);
}

HWY_INLINE Wide alpha_at(const Footprint& splat, Wide dx, Wide dy) {
  const hn::RebindToSigned<WideTag> integers;
  const Wide power = hn::Max(hn::MulAdd(dx, hn::MulAdd(dx, wide(splat.xx), dy * wide(splat.xy)),
                                        hn::MulAdd(dy * dy, wide(splat.yy), wide(splat.log_opacity))),
                             wide(-30));
  // Two to that power, within 1e-4 of itself.
  const Wide rounded = power + wide(kRounder), part = power - (rounded - wide(kRounder));
  const Wide curve =
      hn::MulAdd(hn::MulAdd(hn::MulAdd(part, wide(0.05517166F), wide(0.24261112F)), part, wide(0.69326099F)), part,
                 wide(0.99992807F));
  const Wide alpha =
      hn::BitCast(kWide, hn::BitCast(integers, curve) + hn::ShiftLeft<23>(hn::BitCast(integers, rounded)));
  return hn::IfThenElseZero(alpha >= wide(kLeastAlpha), hn::Min(alpha, wide(kMostAlpha)));
}

struct alignas(64) TileSums {
  std::array<float, kTilePixels> r{}, g{}, b{}, passed{};
};

void lay_over(TileSums& sums, ColorSpace space, int left, int top, Image& picture) {
  const auto for_each_pixel = [&](const auto& visit) {
    for (int y = 0; y < std::min(kTileSide, picture.height() - top); ++y) {
      PremulRgba* row = &picture.at(left, top + y);
      for (int x = 0; x < std::min(kTileSide, picture.width() - left); ++x)
        visit(y / 4 * 64 + x / 4 * 16 + y % 4 * 4 + x % 4, row[x]);
    }
  };
  TileSums behind;
  for_each_pixel([&](int i, const PremulRgba& pixel) {
    behind.r[i] = pixel.r, behind.g[i] = pixel.g, behind.b[i] = pixel.b, behind.passed[i] = 1 - pixel.a;
  });
  const bool differs = picture.space() != space;
  const auto converted = [&](F channel, ColorSpace to) HWY_ATTR {
    return to == ColorSpace::linear ? simd::HWY_NAMESPACE::linear_from_srgb(channel)
                                    : simd::HWY_NAMESPACE::srgb_from_linear(channel);
  };
  for (int i = 0; i < kTilePixels; i += kLanes) {
    const F passed = load(&sums.passed[i]), back_alpha = splat(1) - load(&behind.passed[i]),
            alpha = splat(1) - passed * load(&behind.passed[i]);
    F3 back{load(&behind.r[i]), load(&behind.g[i]), load(&behind.b[i])};
    if (differs && any(back_alpha > splat(0))) {
      back = back * (splat(1) / at_least(back_alpha, splat(1e-9F)));
      back = F3{converted(back.x, space), converted(back.y, space), converted(back.z, space)} * back_alpha;
    }
    const F3 color = mul_add(back, passed, F3{load(&sums.r[i]), load(&sums.g[i]), load(&sums.b[i])}) *
                     (splat(1) / at_least(alpha, splat(1e-9F)));
    const auto finished = [&](F channel) HWY_ATTR {
      return (differs ? converted(saturate(channel), picture.space()) : saturate(channel)) * alpha;
    };
    store(finished(color.x), &sums.r[i]), store(finished(color.y), &sums.g[i]), store(finished(color.z), &sums.b[i]);
    store(alpha, &behind.passed[i]);
  }
  for_each_pixel([&](int i, PremulRgba& pixel) {
    if (sums.passed[i] < 1) pixel = {sums.r[i], sums.g[i], sums.b[i], behind.passed[i]};
  });
}

void blend_vectors(const Footprints& all, std::span<const std::uint32_t> splats, int left, int top, Image& picture) {
  TileSums sums;
  sums.passed.fill(1);
  unsigned open = 0xFFFF;
  for (std::size_t n = 0; n < splats.size() && open != 0; ++n) {
    hwy::Prefetch(&all[splats[std::min(n + 8, splats.size() - 1)]]);
    const Footprint own = all[splats[n]];
    const Wide x = wide(own.x - static_cast<float>(left)), y = wide(own.y - static_cast<float>(top));
    for (unsigned blocks = blocks_of(own, left, top) & open; blocks != 0; blocks &= blocks - 1) {
      const int block = std::countr_zero(blocks);
      bool is_opaque = true;
      for (int i = 16 * block; i < 16 * block + 16; i += kWideLanes) {
        const Wide passed = hn::Load(kWide, &sums.passed[i]);
        const Wide weight =
            passed * alpha_at(own, hn::Load(kWide, &kPlaces.x[i]) - x, hn::Load(kWide, &kPlaces.y[i]) - y);
        hn::Store(hn::MulAdd(weight, wide(own.color.r), hn::Load(kWide, &sums.r[i])), kWide, &sums.r[i]);
        hn::Store(hn::MulAdd(weight, wide(own.color.g), hn::Load(kWide, &sums.g[i])), kWide, &sums.g[i]);
        hn::Store(hn::MulAdd(weight, wide(own.color.b), hn::Load(kWide, &sums.b[i])), kWide, &sums.b[i]);
        hn::Store(passed - weight, kWide, &sums.passed[i]);
        is_opaque &= hn::AllTrue(kWide, passed < wide(kLeastTransmittance));
      }
      if (is_opaque) [[unlikely]]
        open ^= 1U << block;
    }
  }
  lay_over(sums, all.space(), left, top, picture);
}

void gather_vectors(const Footprints& all, std::span<const std::uint32_t> splats, int left, int top, bool by_pixel,
                    TileFragments& out) {
  // Once a pixel is opaque, only what lies before the deepest of its fragments can show.
  alignas(64) std::array<float, kTilePixels> passed, deepest, limit;
  passed.fill(1), deepest.fill(-INFINITY), limit.fill(INFINITY);
  for (std::vector<Fragment>& list : out) list.clear();
  for (const std::uint32_t index : splats) {
    const Footprint own = all[index];
    for (unsigned blocks = blocks_of(own, left, top); blocks != 0; blocks &= blocks - 1) {
      for (int first = 16 * std::countr_zero(blocks), i = first; i < first + 16; i += kWideLanes) {
        const Wide dx = hn::Load(kWide, &kPlaces.x[i]) - wide(own.x - static_cast<float>(left)),
                   dy = hn::Load(kWide, &kPlaces.y[i]) - wide(own.y - static_cast<float>(top));
        const Wide alpha = alpha_at(own, dx, dy),
                   depth = hn::MulAdd(dx, wide(own.slope.x), hn::MulAdd(dy, wide(own.slope.y), wide(own.depth)));
        std::array<std::uint8_t, 8> bits{};
        hn::StoreMaskBits(kWide, hn::And(alpha > wide(0), depth < hn::Load(kWide, &limit[i])), bits.data());
        alignas(64) std::array<float, kWideLanes> alphas, depths;
        hn::Store(alpha, kWide, alphas.data()), hn::Store(depth, kWide, depths.data());
        for (unsigned lanes = bits[0] | bits[1] << 8; lanes != 0; lanes &= lanes - 1) {
          const int lane = std::countr_zero(lanes), at = i + lane;
          out[row_of(at) * kTileSide + column_of(at)].push_back({depths[lane], alphas[lane], own.color, index});
          deepest[at] = std::max(deepest[at], depths[lane]);
          passed[at] *= 1 - alphas[lane];
          if (passed[at] < kLeastTransmittance) limit[at] = by_pixel ? deepest[at] : -INFINITY;
        }
      }
    }
  }
  for (int pixel = 0; by_pixel && pixel < kTilePixels; ++pixel) {
    std::ranges::sort(out[pixel], {},
                      [](const Fragment& fragment) { return std::pair(fragment.depth, fragment.index); });
  }
}

}  // namespace sheer::splatting::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::splatting {

HWY_EXPORT(blend_vectors);
HWY_EXPORT(gather_vectors);

void blend_tile(const Footprints& all, std::span<const std::uint32_t> splats, int left, int top, Image& picture) {
  HWY_DYNAMIC_DISPATCH(blend_vectors)(all, splats, left, top, picture);
}

void gather_tile(const Footprints& all, std::span<const std::uint32_t> splats, int left, int top, bool by_pixel,
                 TileFragments& out) {
  HWY_DYNAMIC_DISPATCH(gather_vectors)(all, splats, left, top, by_pixel, out);
}

}  // namespace sheer::splatting
#endif
