// The fast path for most layers: straight bytes, texel on pixel, behind what is there. It goes down columns a vector
// wide, so that the sprite's sides cost one mask each and the inner loop only blends.
#if defined(SHEER_LAYERS_SPRITE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_LAYERS_SPRITE_INL_H
#undef SHEER_LAYERS_SPRITE_INL_H
#else
#define SHEER_LAYERS_SPRITE_INL_H
#endif

#include <hwy/cache_control.h>

#include <algorithm>
#include <cstring>

#include "realtime/layers/rows-inl.h"
#include "realtime/layers/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::layers::HWY_NAMESPACE {

/// Rows of a vector of texels each.
struct TexelColumn {
  const std::uint8_t* first;
  std::ptrdiff_t stride_bytes;
};

/// Whole vectors reach into the neighbouring texels. Where that is outside the image's memory, `scratch` stands in.
HWY_INLINE TexelColumn column_at(const Source& source, int x, Span rows, std::uint8_t* scratch) {
  constexpr int kBytes = 4 * kWideLanes;
  const std::span<const std::uint8_t> bytes = source.packed();
  const std::ptrdiff_t stride = std::ptrdiff_t{4} * source.size().width, begin = stride * rows.begin + 4 * x;
  if (HWY_LIKELY(begin >= 0 && stride * (rows.end - 1) + 4 * x + kBytes <= std::ssize(bytes))) {
    return {bytes.data() + begin, stride};
  }
  for (int y = 0; y < rows.end - rows.begin; ++y) {
    const std::ptrdiff_t row = begin + y * stride;
    if (row >= 0 && row + kBytes <= std::ssize(bytes)) {
      std::memcpy(scratch + kBytes * y, &bytes[row], kBytes);
      continue;
    }
    for (int i = 0; i < kBytes; i += 4) {
      std::memcpy(scratch + kBytes * y + i, &bytes[std::clamp<std::ptrdiff_t>(row + i, 0, std::ssize(bytes) - 4)], 4);
    }
  }
  return {scratch, kBytes};
}

/// One byte of each texel, from 0 to 255.
template <int kChannel>
HWY_INLINE Wide channel_of(hn::Vec<decltype(kWideInts)> texels) {
  constexpr std::int32_t kFirst = kChannel - 256;  // the three upper bytes have their top bits set, and so give 0
  alignas(16) static constexpr std::int32_t kPlaces[] = {kFirst, kFirst + 4, kFirst + 8, kFirst + 12};
  return hn::ConvertTo(kWide, hn::TableLookupBytesOr0(texels, hn::LoadDup128(kWideInts, kPlaces)));
}

/// The texels that `draw_sprite` needs before its own prefetching has begun.
HWY_INLINE void prefetch_sprite(const Draw& draw, const PixelBox& tile) {
  const PixelBox box = overlap(draw.box, tile);
  const std::ptrdiff_t stride = std::ptrdiff_t{4} * draw.packed->size().width;
  const std::uint8_t* first = &draw.packed->packed()[(box.top + draw.shift_y) * stride + 4 * (box.left + draw.shift_x)];
  for (int y = 0; y < box.height(); ++y) hwy::Prefetch(first + y * stride);
}

/// A grey `color` needs no product for each channel.
template <bool kGrey>
HWY_NOINLINE int draw_sprite(const Draw& draw, PremulRgba color, Tile& tile) {
  constexpr int kPrefetchBytes = 128;
  // `Iota` goes through memory.
  alignas(64) static constexpr float kLaneNumbers[kGroup] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  const Source& source = *draw.packed;
  const PixelBox box = overlap(draw.box, tile.box);
  const int left = box.left - tile.box.left, right = box.right - tile.box.left;
  const int texel_x = tile.box.left + draw.shift_x, texel_y = tile.box.top + draw.shift_y;
  const Wide one = wide(1), red = wide(color.r), green = wide(color.g), blue = wide(color.b);
  const float grey = kGrey ? color.r : 1;
  const Wide color_unit = wide(grey / (255 * 255));
  // A little over, so that an opaque texel reaches 1 whatever the rounding.
  const Wide alpha_per_weight = wide(color.a / grey * (255 * (1 + 0x1p-21F)));
  int blended = 0;
  for (int x = left & -kWideLanes; x < right; x += kWideLanes) {
    const Span visible = source.visible_rows(texel_x + x, kWideLanes);
    Span rows{std::max(box.top - tile.box.top, visible.begin - texel_y),
              std::min(box.bottom - tile.box.top, visible.end - texel_y)};
    while (rows.begin < rows.end && is_opaque(tile.rows[rows.begin], x)) ++rows.begin;
    if (rows.begin >= rows.end) continue;
    while (is_opaque(tile.rows[rows.end - 1], x)) --rows.end;
    blended += kWideLanes * (rows.end - rows.begin);

    const Wide columns = hn::Load(kWide, kLaneNumbers) + wide(x);
    const auto inside = hn::And(columns >= wide(left), columns < wide(right));
    const Wide color_scale = hn::IfThenElseZero(inside, color_unit);
    auto [bytes, stride_bytes] = column_at(source, texel_x + x, {texel_y + rows.begin, texel_y + rows.end},
                                           reinterpret_cast<std::uint8_t*>(tile.samples));
#pragma GCC unroll 2
    for (int y = rows.begin; y < rows.end; ++y) {
      const std::uint8_t* row = bytes + (y - rows.begin) * stride_bytes;
      hwy::Prefetch(row + kPrefetchBytes);
      const auto texels = hn::BitCast(kWideInts, hn::LoadU(hn::Repartition<std::uint8_t, WideTag>(), row));
      Rgba texel{channel_of<0>(texels), channel_of<1>(texels), channel_of<2>(texels), channel_of<3>(texels)};
      if constexpr (!kGrey) texel = {texel.r * red, texel.g * green, texel.b * blue, texel.a};
      const Rgba dst = load(tile.rows[y], x);
      const Wide weight = texel.a * hn::NegMulAdd(dst.a, color_scale, color_scale);
      store({hn::MulAdd(texel.r, weight, dst.r), hn::MulAdd(texel.g, weight, dst.g), hn::MulAdd(texel.b, weight, dst.b),
             hn::Min(hn::MulAdd(alpha_per_weight, weight, dst.a), one)},
            tile.rows[y], x);
    }
  }
  return blended;
}

}  // namespace sheer::layers::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
