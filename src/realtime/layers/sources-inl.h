// Where a draw's colour comes from. After `start_row(y, span)`, in the tile's own rows and columns and in whole
// vectors, `at(x, weight)` is the premultiplied, tinted source times `weight`.
#if defined(SHEER_LAYERS_SOURCES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_LAYERS_SOURCES_INL_H
#undef SHEER_LAYERS_SOURCES_INL_H
#else
#define SHEER_LAYERS_SOURCES_INL_H
#endif

#include <algorithm>
#include <cstring>

#include "realtime/layers/rows-inl.h"
#include "realtime/layers/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::layers::HWY_NAMESPACE {

class SolidSource {
 public:
  SolidSource(const Draw& /*draw*/, Tile& /*tile*/, PremulRgba color)
      : color_{wide(color.r), wide(color.g), wide(color.b), wide(color.a)} {}

  void start_row(int /*y*/, Span /*span*/) {}
  HWY_INLINE Rgba at(int /*x*/, Wide weight) const {
    return {color_.r * weight, color_.g * weight, color_.b * weight, color_.a * weight};
  }

 private:
  Rgba color_;
};

/// Straight bytes, texel on pixel.
class PackedSource {
 public:
  // Each channel is converted where it lies in the word, so its scale includes its place.
  PackedSource(const Draw& draw, Tile& tile, PremulRgba color)
      : scale_{wide(color.r / 255), wide(color.g / (255 << 8)), wide(color.b / (255 << 16)), wide(color.a)},
        source_(*draw.packed),
        left_(tile.box.left + draw.shift_x),
        top_(tile.box.top + draw.shift_y),
        scratch_(reinterpret_cast<std::uint8_t*>(tile.samples)) {}

  /// Whole vectors reach into the neighbouring texels, which have no coverage. Past the image there are none to read.
  HWY_INLINE void start_row(int y, Span span) {
    const std::span<const std::uint8_t> bytes = source_.packed();
    bytes_ = bytes.data();
    offset_ = 4 * (std::ptrdiff_t{top_ + y} * source_.size().width + left_);
    const std::ptrdiff_t begin = offset_ + 4 * span.begin, end = offset_ + 4 * span.end;
    if (HWY_LIKELY(begin >= 0 && end <= std::ssize(bytes))) return;
    const std::ptrdiff_t first = std::max<std::ptrdiff_t>(begin, 0), last = std::min(end, std::ssize(bytes));
    std::memset(scratch_ + 4 * span.begin, 0, end - begin);
    std::memcpy(scratch_ + (first - offset_), bytes_ + first, last - first);
    bytes_ = scratch_;
    offset_ = 0;
  }

  HWY_INLINE Rgba at(int x, Wide weight) const {
    const Rgba texel = texel_at(x);
    const Wide alpha = texel.a * weight;
    return {texel.r * scale_.r * alpha, texel.g * scale_.g * alpha, texel.b * scale_.b * alpha, scale_.a * alpha};
  }

 private:
  HWY_INLINE Rgba texel_at(int x) const {
    const hn::Repartition<std::uint8_t, WideTag> bytes;
    const auto words = hn::BitCast(kWideInts, hn::LoadU(bytes, bytes_ + (offset_ + 4 * x)));
    const auto top_byte =
        hn::BitCast(kWideInts, hn::ShiftRight<24>(hn::BitCast(hn::RebindToUnsigned<WideTag>(), words)));
    return {hn::ConvertTo(kWide, words & hn::Set(kWideInts, 0xff)),
            hn::ConvertTo(kWide, words & hn::Set(kWideInts, 0xff00)),
            hn::ConvertTo(kWide, words & hn::Set(kWideInts, 0xff0000)),
            hn::ConvertTo(kWide, top_byte) * wide(1.0F / 255)};
  }

  Rgba scale_;
  const Source& source_;
  int left_, top_;
  std::uint8_t* scratch_;
  const std::uint8_t* bytes_ = nullptr;
  std::ptrdiff_t offset_ = 0;
};

/// Premultiplied floats under any transform.
class FilteredSource {
 public:
  FilteredSource(const Draw& draw, Tile& tile, PremulRgba color) : tint_(draw, tile, color), draw_(draw), tile_(tile) {}

  void start_row(int y, Span span) {
    if (draw_.aligned) return copy_row(y, span);
    const Taps columns = taps(&draw_.texel_from_pixel[0], y, span, draw_.region.left, draw_.region.right);
    const Taps rows = taps(&draw_.texel_from_pixel[3], y, span, draw_.region.top, draw_.region.bottom);
    const hn::FixedTag<float, 4> pixel;
    const PremulRgba* texels = draw_.image->pixels().data();
    const std::ptrdiff_t stride = draw_.image->width();
    const std::ptrdiff_t right = draw_.region.width() > 1 ? 1 : 0, down = draw_.region.height() > 1 ? stride : 0;
    PremulRgba* samples = tile_.samples;
    for (int x = span.begin; x < span.end; ++x) {
      const PremulRgba* corner = texels + rows.first[x] * stride + columns.first[x];
      const auto across = hn::Set(pixel, columns.weight[x]);
      const auto above = mix(hn::LoadU(pixel, &corner[0].r), hn::LoadU(pixel, &corner[right].r), across);
      const auto below = mix(hn::LoadU(pixel, &corner[down].r), hn::LoadU(pixel, &corner[down + right].r), across);
      hn::Store(mix(above, below, hn::Set(pixel, rows.weight[x])), pixel, &samples[x].r);
    }
  }

  HWY_INLINE Rgba at(int x, Wide weight) const {
    Rgba sample;
    hn::LoadInterleaved4(kWide, &tile_.samples[x].r, sample.r, sample.g, sample.b, sample.a);
    const Rgba tint = tint_.at(x, weight);
    return {sample.r * tint.r, sample.g * tint.g, sample.b * tint.b, sample.a * tint.a};
  }

 private:
  /// Along one axis of the image, for each pixel: the first of its two texels, and the weight of the second.
  struct Taps {
    alignas(64) std::int32_t first[kTileWidth];
    alignas(64) float weight[kTileWidth];
  };

  /// In this form, equal ends give exactly their value, so what is opaque stays so.
  template <class Pixel>
  static HWY_INLINE Pixel mix(Pixel from, Pixel to, Pixel weight) {
    return hn::MulAdd(to - from, weight, from);
  }

  HWY_INLINE Taps taps(const double* map, int y, Span span, int begin, int end) const {
    // Counted from a texel near the row, so that floats keep their precision in a large image.
    const double start = map[0] * (tile_.box.left + 0.5) + map[1] * (tile_.box.top + y + 0.5) + map[2] - 0.5;
    const int base = static_cast<int>(std::clamp<double>(start, begin, end - 1));
    const Wide origin = wide(static_cast<float>(std::clamp(start - base, -1e20, 1e20)));
    const Wide step = wide(static_cast<float>(map[0]));
    const Wide lowest = wide(begin - base), highest = wide(end - 1 - base);
    const auto least = hn::Set(kWideInts, begin - base), most = hn::Set(kWideInts, std::max(begin, end - 2) - base);
    Wide columns = hn::Iota(kWide, static_cast<float>(span.begin));
    Taps taps;
    for (int x = span.begin; x < span.end; x += kWideLanes, columns += wide(kWideLanes)) {
      Wide position = hn::Clamp(hn::MulAdd(columns, step, origin), lowest, highest);
      if (draw_.nearest) position = hn::Floor(position + wide(0.5F));
      const auto first = hn::Clamp(hn::ConvertTo(kWideInts, hn::Floor(position)), least, most);
      hn::Store(first + hn::Set(kWideInts, base), kWideInts, taps.first + x);
      hn::Store(position - hn::ConvertTo(kWide, first), kWide, taps.weight + x);
    }
    return taps;
  }

  void copy_row(int y, Span span) {
    const int left = tile_.box.left + draw_.shift_x;
    const int begin = std::max(span.begin, draw_.region.left - left),
              end = std::min(span.end, draw_.region.right - left);
    std::fill_n(tile_.samples + span.begin, kWideLanes, PremulRgba{});
    std::fill_n(tile_.samples + span.end - kWideLanes, kWideLanes, PremulRgba{});
    std::copy_n(&draw_.image->at(left + begin, tile_.box.top + draw_.shift_y + y), end - begin, tile_.samples + begin);
  }

  SolidSource tint_;
  const Draw& draw_;
  Tile& tile_;
};

}  // namespace sheer::layers::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
