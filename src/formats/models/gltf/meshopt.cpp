#include "formats/models/gltf/meshopt.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "base/fail.h"

namespace sheer::models::gltf {
namespace {

Bytes take_bytes(Bytes& rest, std::size_t count) {
  if (count > rest.size()) fail("the meshopt data is damaged");
  return std::exchange(rest, rest.subspan(count)).first(count);
}

/// One byte of each element of a block. `deltas` has room for whole groups of 16.
void read_deltas(Bytes& rest, int control, std::size_t count, std::uint8_t* deltas) {
  constexpr int kZeros = 2, kLiteral = 3;
  if (control == kZeros) return void(std::fill_n(deltas, count, 0));
  if (control == kLiteral) return void(std::ranges::copy(take_bytes(rest, count), deltas));
  const std::size_t groups = (count + 15) / 16;
  const Bytes header = take_bytes(rest, (groups + 3) / 4);
  for (std::size_t group = 0; group < groups; ++group) {
    const std::size_t bits = (1U << (control + (header[group / 4] >> (group % 4 * 2) & 3))) / 2;
    const Bytes packed = take_bytes(rest, 2 * bits);
    const int full = (1 << bits) - 1;
    for (std::size_t i = 0; i < 16; ++i) {
      const int value = bits == 0 ? 0 : packed[i * bits / 8] >> (bits == 1 ? i % 8 : 8 - bits - i * bits % 8) & full;
      *deltas++ = bits % 8 != 0 && value == full ? take_bytes(rest, 1)[0] : value;
    }
  }
}

/// Four bytes of an element, from those of the one before.
std::uint32_t apply_deltas(std::uint32_t before, std::uint32_t deltas, int mode) {
  if ((mode & 15) == 2) return before ^ std::rotr(deltas, mode >> 4);
  if (mode > 1) fail("the meshopt data is damaged");
  const int bits = 8 << mode;
  const std::uint32_t full = (1U << bits) - 1;
  std::uint32_t result = 0;
  for (int shift = 0; shift < 32; shift += bits) {
    const std::uint32_t zigzag = deltas >> shift & full;
    result |= (((before >> shift) + (zigzag >> 1 ^ -(zigzag & 1))) & full) << shift;
  }
  return result;
}

template <class Unsigned>
void unfilter_colors_as(std::span<std::uint8_t> elements) {
  using Signed = std::make_signed_t<Unsigned>;
  std::array<Unsigned, 4> color{};
  for (std::size_t at = 0; at < elements.size(); at += sizeof color) {
    std::memcpy(color.data(), &elements[at], sizeof color);
    const int full = std::max((1 << std::bit_width(color[3])) - 1, 1), alpha = color[3] & full >> 1;
    const int luma = color[0], orange = +static_cast<Signed>(color[1]), green = +static_cast<Signed>(color[2]);
    const std::array values{luma + orange - green, luma + green, luma - orange - green, alpha << 1 | (alpha & 1)};
    for (int c = 0; c < 4; ++c)
      color[c] = std::lround(std::clamp(1.0 * values[c] / full, 0.0, 1.0) * std::numeric_limits<Unsigned>::max());
    std::memcpy(&elements[at], color.data(), sizeof color);
  }
}

}  // namespace

void decode_attributes_1(Bytes bytes, std::size_t stride, std::span<std::uint8_t> out) {
  constexpr std::size_t kLargestBlock = 256;
  const std::size_t channels = stride / 4, tail = std::max<std::size_t>(stride + channels, 24);
  if (bytes.size() <= tail) fail("the meshopt data is damaged");
  const Bytes modes = bytes.last(channels);
  std::vector<std::uint32_t> element(channels);
  std::memcpy(element.data(), bytes.last(stride + channels).data(), stride);

  Bytes rest = bytes.subspan(1, bytes.size() - 1 - tail);
  while (!out.empty()) {
    const std::size_t count = std::min({8192 / stride / 16 * 16, kLargestBlock, out.size() / stride});
    const Bytes controls = take_bytes(rest, channels);
    for (std::size_t channel = 0; channel < channels; ++channel) {
      std::array<std::array<std::uint8_t, kLargestBlock>, 4> deltas{};
      for (int k = 0; k < 4; ++k) read_deltas(rest, controls[channel] >> (2 * k) & 3, count, deltas[k].data());
      for (std::size_t i = 0; i < count; ++i) {
        element[channel] = apply_deltas(
            element[channel],
            std::bit_cast<std::uint32_t>(std::array{deltas[0][i], deltas[1][i], deltas[2][i], deltas[3][i]}),
            modes[channel]);
        std::memcpy(&out[i * stride + 4 * channel], &element[channel], 4);
      }
    }
    out = out.subspan(count * stride);
  }
  if (!rest.empty()) fail("the meshopt data is damaged");
}

void unfilter_colors(std::span<std::uint8_t> elements, std::size_t stride) {
  stride == 4 ? unfilter_colors_as<std::uint8_t>(elements) : unfilter_colors_as<std::uint16_t>(elements);
}

}  // namespace sheer::models::gltf
