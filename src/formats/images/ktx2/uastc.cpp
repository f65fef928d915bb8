#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include "base/parallel.h"
#include "formats/images/ktx2/basis.h"

namespace sheer::images::ktx2 {
namespace {

// The subset of each texel, two bits each from the lowest.
constexpr std::uint32_t kTwoSubsets[] = {0x50505050, 0x40404040, 0x01010101, 0x54505040, 0x05151555, 0x55545450,
                                         0x00010515, 0x01051555, 0x50400000, 0x00000105, 0x55544000, 0x01155555,
                                         0x00000115, 0x00005555, 0x55555500, 0x00555555, 0x55551501, 0x40545555,
                                         0x00405054, 0x00004050, 0x15050100, 0x50545555, 0x15050501, 0x00404050,
                                         0x50545455, 0x14141414, 0x55000055, 0x11111111, 0x00550055, 0x05145041};
constexpr std::uint32_t kThreeSubsets[] = {0xA5A50000, 0xAA005555, 0xAA000055, 0x0000AA55, 0x25252525, 0x94949494,
                                           0x58585858, 0x56560202, 0x92929292, 0x55AA0055, 0xA05050A0};
constexpr std::uint32_t kMode7Subsets[] = {0x00005500, 0x10101010, 0x00010505, 0x50504000, 0x55005555,
                                           0x04040404, 0x55555040, 0x50505054, 0x05500005, 0x00005454,
                                           0x15150000, 0x05000005, 0x00005054, 0x55554000, 0x14555555,
                                           0x01050505, 0x01015555, 0x01051450, 0x00005455};

struct Mode {
  int code, code_bits;
  int hint_bits;  // for transcoders
  int channels, subsets, planes;
  int endpoint_bits;
  int radix;  // of the digit above those bits: 3, 5, or 1 for none
  int weight_bits;
};

constexpr int kSolidMode = 8;
// clang-format off
constexpr Mode kModes[] = {
    {0x01, 4, 15, 3, 1, 1, 6, 3, 4}, {0x35, 6, 15, 3, 1, 1, 8, 1, 2}, {0x1D, 5, 15, 3, 2, 1, 4, 1, 3},
    {0x03, 5, 15, 3, 3, 1, 2, 3, 2}, {0x13, 5, 15, 3, 2, 1, 3, 5, 2}, {0x0B, 5, 15, 3, 1, 1, 8, 1, 3},
    {0x1B, 5, 15, 3, 1, 2, 5, 5, 2}, {0x07, 5, 15, 3, 2, 1, 3, 5, 2}, {0x17, 5,  0, 4, 1, 1, 8, 1, 0},
    {0x0F, 5, 23, 4, 2, 1, 4, 1, 2}, {0x02, 3, 17, 4, 1, 1, 4, 3, 4}, {0x00, 2, 17, 4, 1, 2, 4, 3, 2},
    {0x06, 3, 17, 4, 1, 1, 6, 3, 3}, {0x1F, 5, 23, 4, 1, 2, 8, 1, 1}, {0x0D, 5, 23, 4, 1, 1, 8, 1, 2},
    {0x05, 7, 23, 2, 1, 1, 8, 1, 4}, {0x15, 6, 23, 2, 2, 1, 8, 1, 2}, {0x25, 6, 23, 2, 1, 2, 8, 1, 2},
    {0x09, 4, 15, 3, 1, 1, 5, 1, 5}};
// clang-format on

int replicated(int value, int bits, int wanted) {
  int result = 0;
  for (int shift = wanted - bits; shift > -bits; shift -= bits) result |= shift >= 0 ? value << shift : value >> -shift;
  return result;
}

/// ASTC's rule, for the ranges that UASTC uses.
int unquantized(const Mode& mode, int digit, int bits) {
  if (mode.radix == 1) return replicated(bits, mode.endpoint_bits, 8);
  const int mirror = (bits & 1) * 0x1FF, high = bits >> 1;
  const auto [spread, step] = [&]() -> std::pair<int, int> {
    if (mode.endpoint_bits == 2) return {high * 0x116, 93};
    if (mode.endpoint_bits == 3) return {high << 7 | high << 1 | high >> 1, 26};
    if (mode.endpoint_bits == 4) return {high << 6 | high, 22};
    return mode.endpoint_bits == 5 ? std::pair(high << 5 | high >> 3, 6) : std::pair(high << 4 | high >> 4, 5);
  }();
  return (mirror & 0x80) | ((digit * step + spread) ^ mirror) >> 2;
}

/// Low and high of each channel of each subset.
std::array<int, 18> read_endpoints(const Mode& mode, BitReader& bits) {
  const int count = 2 * mode.channels * mode.subsets, group = mode.radix == 3 ? 5 : 3;
  std::array<int, 18> values{};
  for (int first = 0; first < count && mode.radix > 1; first += group) {
    const int digits = std::min(group, count - first);
    std::uint32_t packed = bits.take(mode.radix == 5 ? 7 : (8 * digits + 4) / 5);
    for (int i = 0; i < digits; ++i, packed /= mode.radix) values[first + i] = static_cast<int>(packed % mode.radix);
  }
  for (int i = 0; i < count; ++i)
    values[i] = unquantized(mode, values[i], static_cast<int>(bits.take(mode.endpoint_bits)));
  return values;
}

std::optional<Block> decode_block(ByteSpan bytes, bool is_srgb) {
  const Mode* found = std::ranges::find_if(
      kModes, [&](const Mode& mode) { return (bytes[0] & ((1 << mode.code_bits) - 1)) == mode.code; });
  if (found == std::end(kModes)) return {};
  const Mode& mode = *found;
  BitReader bits(bytes);
  bits.take(mode.code_bits + mode.hint_bits);
  Block block;
  if (found == kModes + kSolidMode) {
    block.fill(std::bit_cast<Texel>(bits.take(32)));
    return block;
  }

  std::uint32_t pattern = 0;
  if (mode.subsets > 1) {
    using Patterns = std::span<const std::uint32_t>;
    const Patterns patterns = mode.subsets == 3     ? Patterns(kThreeSubsets)
                              : found == kModes + 7 ? Patterns(kMode7Subsets)
                                                    : Patterns(kTwoSubsets);
    const std::uint32_t index = bits.take(mode.subsets == 3 ? 4 : 5);
    if (index >= patterns.size()) return {};
    pattern = patterns[index];
  }
  const int second_plane = mode.planes == 1 ? -1 : mode.channels == 2 ? 3 : static_cast<int>(bits.take(2));
  const std::array<int, 18> endpoints = read_endpoints(mode, bits);

  std::array<bool, 3> begun{};  // a subset's first weight has one bit less
  for (Texel& texel : block) {
    const int subset = static_cast<int>(std::exchange(pattern, pattern >> 2) & 3);
    const int length = mode.weight_bits - (std::exchange(begun[subset], true) ? 0 : 1);
    std::array<int, 2> weights{};
    for (int plane = 0; plane < mode.planes; ++plane) {
      const int weight = replicated(static_cast<int>(bits.take(length)), mode.weight_bits, 6);
      weights[plane] = weight > 32 ? weight + 1 : weight;
    }
    texel[3] = 255;
    for (int c = 0; c < (mode.channels == 3 ? 3 : 4); ++c) {
      const int at = 2 * (subset * mode.channels + (mode.channels == 2 ? c / 3 : c)),
                weight = weights[c == second_plane ? 1 : 0];
      const auto wide = [&](int value) { return value << 8 | (is_srgb ? 0x80 : value); };
      texel[c] = (wide(endpoints[at]) * (64 - weight) + wide(endpoints[at + 1]) * weight + 32) >> 14;
    }
  }
  return block;
}

}  // namespace

void decode_uastc(ByteSpan blocks, bool is_srgb, BlockImage& image) {
  parallel_for(image.rows(), 16, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin * image.columns(); i < end * image.columns(); ++i) {
      const std::optional<Block> block = decode_block(blocks.subspan(16 * i, 16), is_srgb);
      if (!block) fail("the KTX2 is damaged: it has a block that is not UASTC");
      image.put(static_cast<int>(i % image.columns()), static_cast<int>(i / image.columns()), *block);
    }
  });
}

}  // namespace sheer::images::ktx2
