#pragma once

// The work on single rows from which a mipmap is built. A row here has four words a texel, as in `TexelFormat::words`.
// It has a border texel at each end, which a pointer to it does not count, and `kRowSlack` more texels after that,
// which may be read and overwritten.

#include <array>
#include <cstdint>

#include "renderer/texture/mipmap.h"

namespace sheer::texture {

inline constexpr int kRowSlack = 32;

/// Makes the numbers that are filtered from a row of an image, and repeats the end texels in the border. Colour is
/// divided by `color_range`. With `is_8_bit_enough`, sRGB may be decoded to within 1/7 of an 8-bit step.
void convert_row(ImageRow from, int width, const MipmapOptions& options, float color_range, bool is_8_bit_enough,
                 std::uint16_t* to);

/// The lines of a larger level that make one line of the next, and their shares of its area.
struct Span {
  int first, count;
  std::array<float, 3> weights;
};

/// Line `index` of `to`, which is half of `from`. Lines -1 and `to` are the border, which comes from the border alone.
inline Span span_of(int index, int from, int to) {
  if (index < 0) return {-1, 1, {1}};
  if (index == to || from == to) return {index == to ? from : index, 1, {1}};
  if (from % 2 == 0) return {2 * index, 2, {0.5F, 0.5F}};
  const auto share = [&](int parts) { return static_cast<float>(parts) / static_cast<float>(from); };
  return {2 * index, 3, {share(to - index), share(to), share(index + 1)}};
}

/// Averages the `span.count` rows of `width` texels into one of half that width.
void halve_rows(const std::array<const std::uint16_t*, 3>& rows, const Span& span, int width, std::uint16_t* to);

/// Writes a row and its border in that format. `to` is where the left border goes.
void store_row(const std::uint16_t* row, int width, TexelFormat format, std::uint8_t* to);

/// The greatest second difference, across or down, in `count` words of a level whose rows are `stride` words apart.
int greatest_second_difference(const std::uint16_t* words, int count, int stride);

}  // namespace sheer::texture
