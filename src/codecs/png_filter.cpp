#include "codecs/png_filter.h"

#include <hwy/highway.h>

#include <cstdlib>
#include <cstring>

// Undoing a filter waits for the pixel to the left, so wider vectors would not help: the baseline target does it all.
HWY_BEFORE_NAMESPACE();
namespace sheer::codecs {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

int paeth(int left, int above, int corner) {
  const int to_left = std::abs(above - corner), to_above = std::abs(left - corner);
  const int to_corner = std::abs(left + above - 2 * corner);
  const int other = to_above <= to_corner ? above : corner;
  return to_left <= to_above && to_left <= to_corner ? left : other;
}

template <class V>
HWY_INLINE V paeth_lanes(V left, V above, V corner) {
  const V rise = above - corner;
  const V to_left = hn::Abs(rise), to_above = hn::Abs(left - corner), to_corner = hn::Abs(left + (rise - corner));
  const V other = hn::IfThenElse(to_corner < to_above, corner, above);
  return hn::IfThenElse(hn::Min(to_above, to_corner) < to_left, other, left);
}

template <class D>
HWY_INLINE auto load_wide(D d, const std::uint8_t* bytes) {
  return hn::PromoteTo(d, hn::LoadU(hn::Rebind<std::uint8_t, D>(), bytes));
}

template <PngFilter kFilter>
void unfilter_pixels(const std::uint8_t* in, const std::uint8_t* above, std::size_t width, std::size_t pixel_bytes,
                     std::uint8_t* out) {
  const hn::FixedTag<std::int16_t, 4> d;
  const hn::FixedTag<std::uint8_t, 4> d8;
  const std::uint8_t alpha[4] = {0, 0, 0, static_cast<std::uint8_t>(pixel_bytes == 3 ? 255 : 0)};
  const auto missing_alpha = hn::LoadU(d8, alpha);
  auto left = hn::Zero(d), corner = hn::Zero(d);
  for (std::size_t x = 0; x < width; ++x) {
    const auto up = load_wide(d, above + 4 * x);
    auto guess = hn::Zero(d);
    if constexpr (kFilter == PngFilter::sub) guess = left;
    if constexpr (kFilter == PngFilter::up) guess = up;
    if constexpr (kFilter == PngFilter::average) guess = hn::ShiftRight<1>(left + up);
    if constexpr (kFilter == PngFilter::paeth) guess = paeth_lanes(left, up, corner);
    // Added as bytes, so that the sum wraps without a mask.
    const hn::Repartition<std::uint8_t, decltype(d)> bytes;
    left = hn::BitCast(d, hn::BitCast(bytes, load_wide(d, in + pixel_bytes * x)) + hn::BitCast(bytes, guess));
    corner = up;
    hn::StoreU(hn::DemoteTo(d8, left) | missing_alpha, d8, out + 4 * x);
  }
}

}  // namespace

void paeth_filter_row(const std::uint8_t* row, const std::uint8_t* above, std::size_t size, std::size_t pixel_bytes,
                      std::uint8_t* out) {
  const hn::FixedTag<std::int16_t, 8> d;
  const hn::FixedTag<std::uint8_t, 8> d8;
  std::size_t i = 0;
  for (; i < pixel_bytes; ++i) out[i] = row[i] - above[i];
  for (; i + 8 <= size; i += 8) {
    const auto guess = paeth_lanes(load_wide(d, row + i - pixel_bytes), load_wide(d, above + i),
                                   load_wide(d, above + i - pixel_bytes));
    hn::StoreU(hn::LoadU(d8, row + i) - hn::DemoteTo(d8, guess), d8, out + i);
  }
  for (; i < size; ++i) out[i] = row[i] - paeth(row[i - pixel_bytes], above[i], above[i - pixel_bytes]);
}

void unfilter_to_rgba(PngFilter filter, const std::uint8_t* in, const std::uint8_t* above, std::size_t width,
                      std::size_t pixel_bytes, std::uint8_t* out) {
  switch (filter) {
    case PngFilter::none:
      return unfilter_pixels<PngFilter::none>(in, above, width, pixel_bytes, out);
    case PngFilter::sub:
      return unfilter_pixels<PngFilter::sub>(in, above, width, pixel_bytes, out);
    case PngFilter::up:
      return unfilter_pixels<PngFilter::up>(in, above, width, pixel_bytes, out);
    case PngFilter::average:
      return unfilter_pixels<PngFilter::average>(in, above, width, pixel_bytes, out);
    case PngFilter::paeth:
      return unfilter_pixels<PngFilter::paeth>(in, above, width, pixel_bytes, out);
  }
}

void unfilter_row(PngFilter filter, const std::uint8_t* in, const std::uint8_t* above, std::size_t size,
                  std::size_t pixel_bytes, std::uint8_t* out) {
  const auto add = [&](auto guess) {
    for (std::size_t i = 0; i < pixel_bytes; ++i) out[i] = in[i] + guess(0, above[i], 0);
    for (std::size_t i = pixel_bytes; i < size; ++i) {
      out[i] = in[i] + guess(out[i - pixel_bytes], above[i], above[i - pixel_bytes]);
    }
  };
  if (filter == PngFilter::none) std::memcpy(out, in, size);
  if (filter == PngFilter::sub) add([](int left, int, int) { return left; });
  if (filter == PngFilter::up) add([](int, int up, int) { return up; });
  if (filter == PngFilter::average) add([](int left, int up, int) { return (left + up) / 2; });
  if (filter == PngFilter::paeth) add([](int left, int up, int corner) { return paeth(left, up, corner); });
}

}  // namespace sheer::codecs
HWY_AFTER_NAMESPACE();
