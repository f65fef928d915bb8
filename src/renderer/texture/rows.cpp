#define SHEER_WIDE_LANES
#include "renderer/texture/rows.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/texture/rows.cpp"
#include <hwy/foreach_target.h>

#include "renderer/texture/texels-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::texture::HWY_NAMESPACE {
namespace {

constexpr int kTexelsInWords = kLanes / 2;  // in one vector
constexpr hn::Repartition<std::uint64_t, FloatTag> kTexelLanes;
constexpr hn::Rebind<std::uint8_t, decltype(kWords)> kByteForEachWord;

// Under `Weighting::passing`. It is not 0, so that there is a colour even where nothing passes.
constexpr float kWeightOfFailing = 1 / 64.0F;

/// Bits `First` to `First + Count` of each lane, from 0 to 1.
template <int First, int Count>
HWY_INLINE F bit_field(I packed) {
  constexpr int kFull = (1 << Count) - 1;
  return to_float(hn::And(hn::ShiftRight<First>(packed), splat_int(kFull))) * splat(1.0F / kFull);
}

HWY_INLINE F4 load_texels(const std::uint8_t* from) {
  const I texel = hn::BitCast(kI, hn::LoadU(kBytes, from));
  return {bit_field<0, 8>(texel), bit_field<8, 8>(texel), bit_field<16, 8>(texel), bit_field<24, 8>(texel)};
}

HWY_INLINE F4 load_texels(const std::uint16_t* from) {
  const I low = hn::BitCast(kI, hn::LoadU(kWords, from)), high = hn::BitCast(kI, hn::LoadU(kWords, from + 2 * kLanes));
  const I red_green = hn::ConcatEven(kI, high, low), blue_alpha = hn::ConcatOdd(kI, high, low);
  return {bit_field<0, 16>(red_green), bit_field<16, 16>(red_green), bit_field<0, 16>(blue_alpha),
          bit_field<16, 16>(blue_alpha)};
}

HWY_INLINE F4 load_texels(const float* from) {
  F4 texels;
  hn::LoadInterleaved4(kF, from, texels.x, texels.y, texels.z, texels.w);
  return texels;
}

/// Calls `work(samples, x)` on each run of `Run` texels. The last run is a padded copy, so nothing is read past the
/// row.
template <int Run, class Sample, class Work>
HWY_INLINE void for_each_run(const Sample* row, int width, const Work& work) {
  std::array<Sample, std::size_t{4} * Run> last{};
  const int whole = width / Run * Run;
  std::copy(row + std::size_t{4} * whole, row + std::size_t{4} * width, last.begin());
  for (std::ptrdiff_t x = 0; x < width; x += Run) work(x < whole ? row + 4 * x : last.data(), x);
}

HWY_INLINE F3 divide_by_alpha(const F3& color, F alpha) {
  return color * hn::IfThenElseZero(alpha > splat(0), splat(1) / alpha);
}

template <bool IsFloat>
HWY_INLINE F4 as_filtered(const F4& texel, const MipmapOptions& options) {
  F3 color = xyz(texel);
  const F alpha = IsFloat ? saturate(texel.w) : texel.w;
  if (!IsFloat && options.encoding == Encoding::linear) color = linear_from_srgb(color);
  if (IsFloat && options.encoding == Encoding::srgb) color = srgb_from_linear(divide_by_alpha(color, alpha)) * alpha;
  if (IsFloat || options.premultiplied) {
    if (options.weighting == Weighting::alpha) return join(color, alpha);
    color = divide_by_alpha(color, alpha);
  }
  if (options.weighting == Weighting::equal) return join(color, alpha);
  const F weight = options.weighting == Weighting::alpha
                       ? alpha
                       : hn::IfThenElse(alpha >= splat(options.cutoff), splat(1), alpha * splat(kWeightOfFailing));
  return join(color * weight, weight);
}

HWY_INLINE I quantize(F value, float full) { return nearest_int(clamp(value * splat(full), 0, kFullWord)); }

template <class Sample>
void convert_in_floats(const Sample* row, int width, MipmapOptions options, float color_range, std::uint16_t* to) {
  const float full = kFullWord / color_range;
  for_each_run<kLanes>(row, width, [&](const Sample* samples, std::ptrdiff_t x) HWY_ATTR {
    const F4 texel = as_filtered<std::is_same_v<Sample, float>>(load_texels(samples), options);
    const I red_green = hn::Or(quantize(texel.x, full), hn::ShiftLeft<16>(quantize(texel.y, full)));
    const I blue_alpha = hn::Or(quantize(texel.z, full), hn::ShiftLeft<16>(quantize(texel.w, kFullWord)));
    hn::StoreInterleaved2(red_green, blue_alpha, kI, reinterpret_cast<std::int32_t*>(to + 4 * x));
  });
}

/// For bytes that are not weighted by alpha, which is most textures.
void convert_in_words(const std::uint8_t* row, int width, bool decodes, std::uint16_t* to) {
  const SrgbDecoder decoder(1);
  for_each_run<kTexelsInWords>(row, width, [&](const std::uint8_t* samples, std::ptrdiff_t x) HWY_ATTR {
    const Words bytes = hn::PromoteTo(kWords, hn::LoadU(kByteForEachWord, samples));
    const Words words = hn::Or(bytes, hn::ShiftLeft<8>(bytes));
    hn::StoreU(decodes ? decoder(words) : hn::ShiftRight<1>(words), kWords, to + 4 * x);
  });
}

void average_texel(const std::array<const std::uint16_t*, 3>& rows, const Span& down, const Span& across,
                   std::uint16_t* to) {
  const hn::FixedTag<std::uint16_t, 4> texel;
  Four sum = four(0);
  for (int j = 0; j < down.count; ++j) {
    for (std::ptrdiff_t i = 0; i < across.count; ++i) {
      const auto words = hn::PromoteTo(kFourInts, hn::LoadU(texel, rows[j] + 4 * (across.first + i)));
      sum = hn::MulAdd(hn::ConvertTo(kFour, words), four(down.weights[j] * across.weights[i]), sum);
    }
  }
  hn::StoreU(hn::DemoteTo(texel, hn::NearestInt(sum)), texel, to);
}

/// Means of four texels, for even sides.
void average_squares(const std::uint16_t* top, const std::uint16_t* bottom, int width, std::uint16_t* to) {
  const auto column_means = [&](std::ptrdiff_t x) HWY_ATTR {
    return hn::BitCast(kTexelLanes,
                       hn::AverageRound(hn::LoadU(kWords, top + 4 * x), hn::LoadU(kWords, bottom + 4 * x)));
  };
  for (std::ptrdiff_t x = 0; x < width; x += kTexelsInWords) {
    const auto low = column_means(2 * x), high = column_means(2 * x + kTexelsInWords);
    const Words even = hn::BitCast(kWords, hn::ConcatEven(kTexelLanes, high, low));
    const Words odd = hn::BitCast(kWords, hn::ConcatOdd(kTexelLanes, high, low));
    // The first mean rounded up, so this one rounds down, and the levels do not creep.
    hn::StoreU(hn::ShiftRight<1>(even + odd), kWords, to + 4 * x);
  }
}

}  // namespace

void convert_row_vectors(ImageRow from, int width, const MipmapOptions& options, float color_range,
                         bool is_8_bit_enough, std::uint16_t* to) {
  const bool decodes = options.encoding == Encoding::linear;
  if (const auto* bytes = std::get_if<const std::uint8_t*>(&from)) {
    const bool is_plain = options.weighting == Weighting::equal && !options.premultiplied;
    is_plain && (is_8_bit_enough || !decodes) ? convert_in_words(*bytes, width, decodes, to)
                                              : convert_in_floats(*bytes, width, options, color_range, to);
  } else if (const auto* words = std::get_if<const std::uint16_t*>(&from)) {
    convert_in_floats(*words, width, options, color_range, to);
  } else {
    convert_in_floats(std::get<const float*>(from), width, options, color_range, to);
  }
  std::uint16_t* const end = to + std::size_t{4} * width;
  std::copy_n(to, 4, to - 4), std::copy_n(end - 4, 4, end);
}

void halve_rows_vectors(const std::array<const std::uint16_t*, 3>& rows, const Span& span, int width,
                        std::uint16_t* to) {
  const int half = std::max(1, width / 2);
  const bool is_even = width % 2 == 0 && span.count < 3;
  if (is_even) average_squares(rows[0], rows[span.count - 1], half, to);
  for (int x = -1; x <= half; x += is_even ? half + 1 : 1)
    average_texel(rows, span, span_of(x, width, half), to + std::ptrdiff_t{4} * x);
}

void store_row_vectors(const std::uint16_t* row, int width, TexelFormat format, std::uint8_t* to) {
  const std::uint16_t* const from = row - 4;
  const std::ptrdiff_t count = width + 2;
  if (format == TexelFormat::words) return static_cast<void>(std::memcpy(to, from, 8 * count));
  for (std::ptrdiff_t x = 0; x < count; x += kLanes) {
    const F4 texel = load_texels(from + 4 * x) * splat(65535.0F / kFullWord);
    const F3 color = format == TexelFormat::srgb_bytes ? srgb_from_linear(xyz(texel)) : xyz(texel);
    const auto byte = [](F value) HWY_ATTR { return nearest_int(value * splat(255)); };
    const I packed = hn::Or(hn::Or(byte(color.x), hn::ShiftLeft<8>(byte(color.y))),
                            hn::Or(hn::ShiftLeft<16>(byte(color.z)), hn::ShiftLeft<24>(byte(texel.w))));
    if (x + kLanes <= count) {
      hn::StoreU(hn::BitCast(kBytes, packed), kBytes, to + 4 * x);
    } else {
      std::memcpy(to + 4 * x, spill(packed).at.data(), 4 * (count - x));
    }
  }
}

int second_difference_vectors(const std::uint16_t* words, int count, int stride) {
  Words greatest = hn::Zero(kWords);
  for (int i = 0; i < count; i += 2 * kLanes) {
    const Words own = hn::LoadU(kWords, words + i), twice = own + own;
    for (const int step : {4, stride}) {
      const Words around = hn::LoadU(kWords, words + i - step) + hn::LoadU(kWords, words + i + step);
      const Words difference = hn::Max(around, twice) - hn::Min(around, twice);
      greatest = hn::Max(greatest, hn::IfThenElseZero(hn::FirstN(kWords, std::min(count - i, 2 * kLanes)), difference));
    }
  }
  std::array<std::uint16_t, std::size_t{2} * kLanes> lanes;
  hn::StoreU(greatest, kWords, lanes.data());
  return std::ranges::max(lanes);
}

}  // namespace sheer::texture::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::texture {

HWY_EXPORT(convert_row_vectors);
HWY_EXPORT(halve_rows_vectors);
HWY_EXPORT(store_row_vectors);
HWY_EXPORT(second_difference_vectors);

void convert_row(ImageRow from, int width, const MipmapOptions& options, float color_range, bool is_8_bit_enough,
                 std::uint16_t* to) {
  HWY_DYNAMIC_DISPATCH(convert_row_vectors)(from, width, options, color_range, is_8_bit_enough, to);
}

void halve_rows(const std::array<const std::uint16_t*, 3>& rows, const Span& span, int width, std::uint16_t* to) {
  HWY_DYNAMIC_DISPATCH(halve_rows_vectors)(rows, span, width, to);
}

void store_row(const std::uint16_t* row, int width, TexelFormat format, std::uint8_t* to) {
  HWY_DYNAMIC_DISPATCH(store_row_vectors)(row, width, format, to);
}

int greatest_second_difference(const std::uint16_t* words, int count, int stride) {
  return HWY_DYNAMIC_DISPATCH(second_difference_vectors)(words, count, stride);
}

}  // namespace sheer::texture
#endif
