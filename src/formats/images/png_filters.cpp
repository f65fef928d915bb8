// A filtered pixel depends on the pixels to its left and above it, so a single row cannot be worked on in vectors.
// Several rows can, as a wavefront: each lane takes one row, and runs one pixel behind the lane of the row above.
#define SHEER_WIDE_LANES
#include "formats/images/png_filters.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/images/png_filters.cpp"
#include <hwy/foreach_target.h>

#include "base/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::images::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;

constexpr hn::Repartition<std::uint8_t, FloatTag> kBytes;
using B = hn::Vec<decltype(kBytes)>;

/// Paeth's predictor in eight bits. It picks the greater of `left` and `up` if `corner` is at least twice as near to
/// the lesser, the lesser in the opposite case, and otherwise `corner`.
HWY_INLINE B paeth(B left, B up, B corner) {
  const B low = hn::Min(left, up), high = hn::Max(left, up);
  const B to_low = hn::SaturatedSub(corner, low), to_high = hn::SaturatedSub(high, corner);
  const auto at_most_half = [](B part, B whole) HWY_ATTR {
    return hn::SaturatedSub(part, hn::SaturatedSub(whole, part)) == hn::Zero(kBytes);
  };
  return hn::IfThenElse(at_most_half(to_low, to_high), high,
                        hn::IfThenElse(at_most_half(to_high, to_low), low, corner));
}

/// For four pixels of that size, where each byte of RGBA comes from. A byte that stands for no source is set later.
B rgba_from_pixels(int pixel_bytes) {
  constexpr std::array<std::array<int, 4>, 4> kSources{{{0, 0, 0, 0}, {0, 0, 0, 1}, {0, 1, 2, 0}, {0, 1, 2, 3}}};
  alignas(16) std::array<std::uint8_t, 16> order;
  for (int i = 0; i < 16; ++i) order[i] = i / 4 * pixel_bytes + kSources[pixel_bytes - 1][i % 4];
  return hn::LoadDup128(kBytes, order.data());
}

/// Unfilters rows `top` to `top + kLanes`. Pixel x of the band's row n goes to `out[n * stride + n + x]`. `above` is
/// the row before the band.
void unfilter_band(const FilteredRows& rows, std::size_t top, const std::uint32_t* above, std::uint32_t* out,
                   std::size_t stride) {
  const std::size_t width = rows.row_bytes / rows.pixel_bytes;
  Indices starts, filters, lane_above;
  for (int lane = 0; lane < kLanes; ++lane) {
    const std::uint8_t* row = rows.row(std::min(top + lane, rows.count - 1));
    starts.at[lane] = row - rows.row(top) + (kLanes - lane) * rows.pixel_bytes;
    filters.at[lane] = row[-1] * 0x01010101U;
    lane_above.at[lane] = std::max(lane - 1, 0);
  }
  const B filter = hn::BitCast(kBytes, load_indices(filters.at.data()));
  const auto has_filter = [&](int type) HWY_ATTR { return filter == hn::Set(kBytes, type); };
  const auto uses_left = has_filter(1), uses_up = has_filter(2), uses_mean = has_filter(3), uses_paeth = has_filter(4);
  const auto from_lane_above = hn::IndicesFromVec(kI, load_indices(lane_above.at.data()));
  const B order = rgba_from_pixels(rows.pixel_bytes);
  const I opaque = splat_int(rows.pixel_bytes % 2 == 1 ? -0x01000000 : 0);

  B left = hn::Zero(kBytes), corner = left;
  I column = hn::Neg(hn::Iota(kI, 0));
  const auto step = [&](F filtered, std::size_t x) HWY_ATTR {
    const B up = hn::BitCast(kBytes, hn::IfThenElse(hn::FirstN(kI, 1), hn::BitCast(kI, hn::Set(kU, above[x])),
                                                    hn::TableLookupLanes(hn::BitCast(kI, left), from_lane_above)));
    const B mean = hn::Not(hn::AverageRound(hn::Not(left), hn::Not(up)));  // rounded down
    const B simple = hn::IfThenElse(uses_mean, mean, hn::IfThenElse(uses_up, up, hn::IfThenElseZero(uses_left, left)));
    // A lane that has not reached its row's start yet predicts 0 and reads 0, as the pixels left of the image are.
    const B difference = hn::BitCast(kBytes, hn::IfThenZeroElse(column < splat_int(0), bits_of(filtered)));
    left = difference + hn::IfThenElse(uses_paeth, paeth(left, up, corner), simple);
    corner = up, column = column + splat_int(1);
    return hn::BitCast(kF, hn::Or(hn::BitCast(kI, left), opaque));
  };
  for (std::size_t x = 0; x < width + kLanes - 1; x += 4) {
    const std::uint8_t* in = rows.row(top) + x * rows.pixel_bytes - kLanes * rows.pixel_bytes;
    const auto four_pixels = [&](int lane) HWY_ATTR {
      return hn::BitCast(kF,
                         hn::TableLookupBytes(hn::BitCast(kBytes, load_items<1>(in, starts.at.data(), lane)), order));
    };
    const F4 filtered = transpose(four_pixels(0), four_pixels(1), four_pixels(2), four_pixels(3));
    const F first = step(filtered.x, x), second = step(filtered.y, x + 1), third = step(filtered.z, x + 2);
    const F4 done = transpose(first, second, third, step(filtered.w, x + 3));
    alignas(64) std::array<std::array<float, kLanes>, 4> blocks;
    store(done.x, blocks[0].data()), store(done.y, blocks[1].data());
    store(done.z, blocks[2].data()), store(done.w, blocks[3].data());
#pragma GCC unroll 16
    for (int lane = 0; lane < kLanes; ++lane) std::memcpy(out + lane * stride + x, &blocks[lane % 4][lane / 4 * 4], 16);
  }
}

}  // namespace

void unfilter_bands(const FilteredRows& rows, const RowOfBytes& sink) {
  const std::size_t width = rows.row_bytes / rows.pixel_bytes, stride = width + 2 * kLanes + 4;
  std::vector<std::uint32_t> band(kLanes * stride), above(stride);
  for (std::size_t top = 0; top < rows.count; top += kLanes) {
    unfilter_band(rows, top, above.data(), band.data(), stride);
    for (std::size_t n = 0; n < kLanes && top + n < rows.count; ++n)
      sink(reinterpret_cast<const std::uint8_t*>(&band[n * stride + n]));
    std::copy_n(&band[(kLanes - 1) * (stride + 1)], width, above.begin());
  }
}

}  // namespace sheer::images::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::images {

HWY_EXPORT(unfilter_bands);

void unfilter_to_rgba(const FilteredRows& rows, const RowOfBytes& sink) {
  HWY_DYNAMIC_DISPATCH(unfilter_bands)(rows, sink);
}

void unfilter(const FilteredRows& rows, const RowOfBytes& sink) {
  const std::size_t step = rows.pixel_bytes;
  const std::vector<std::uint8_t> zeros(rows.row_bytes);
  for (std::size_t y = 0; y < rows.count; ++y) {
    std::uint8_t* row = rows.row(y);
    const std::uint8_t* above = y > 0 ? rows.row(y - 1) : zeros.data();
    const int filter = row[-1];
    for (std::size_t i = 0; filter != 0 && i < rows.row_bytes; ++i) {
      const int left = i >= step ? row[i - step] : 0, up = above[i], corner = i >= step ? above[i - step] : 0;
      const int to_left = std::abs(up - corner), to_up = std::abs(left - corner);
      const int to_corner = std::abs(left + up - 2 * corner), farther = to_up <= to_corner ? up : corner;
      const int paeth = to_left <= std::min(to_up, to_corner) ? left : farther;
      row[i] += filter == 4 ? paeth : filter == 3 ? (left + up) / 2 : filter == 2 ? up : left;
    }
    sink(row);
  }
}

}  // namespace sheer::images
#endif
