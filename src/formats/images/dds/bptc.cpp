// BC6H and BC7: a block's mode divides it into up to three subsets, each with two endpoints of its own.
#include <algorithm>
#include <bit>
#include <glm/gtc/packing.hpp>
#include <string_view>
#include <utility>

#include "formats/images/dds/blocks.h"

namespace sheer::images::dds {
namespace {

// clang-format off
// The subset of each texel in each partition, with the first texel in the lowest bits.
constexpr std::uint16_t kTwoSubsets[64] = {
    0xCCCC, 0x8888, 0xEEEE, 0xECC8, 0xC880, 0xFEEC, 0xFEC8, 0xEC80, 0xC800, 0xFFEC, 0xFE80, 0xE800, 0xFFE8, 0xFF00,
    0xFFF0, 0xF000, 0xF710, 0x008E, 0x7100, 0x08CE, 0x008C, 0x7310, 0x3100, 0x8CCE, 0x088C, 0x3110, 0x6666, 0x366C,
    0x17E8, 0x0FF0, 0x718E, 0x399C, 0xAAAA, 0xF0F0, 0x5A5A, 0x33CC, 0x3C3C, 0x55AA, 0x9696, 0xA55A, 0x73CE, 0x13C8,
    0x324C, 0x3BDC, 0x6996, 0xC33C, 0x9966, 0x0660, 0x0272, 0x04E4, 0x4E40, 0x2720, 0xC936, 0x936C, 0x39C6, 0x639C,
    0x9336, 0x9CC6, 0x817E, 0xE718, 0xCCF0, 0x0FCC, 0x7744, 0xEE22};
constexpr std::uint32_t kThreeSubsets[64] = {
    0xAA685050, 0x6A5A5040, 0x5A5A4200, 0x5450A0A8, 0xA5A50000, 0xA0A05050, 0x5555A0A0, 0x5A5A5050,
    0xAA550000, 0xAA555500, 0xAAAA5500, 0x90909090, 0x94949494, 0xA4A4A4A4, 0xA9A59450, 0x2A0A4250,
    0xA5945040, 0x0A425054, 0xA5A5A500, 0x55A0A0A0, 0xA8A85454, 0x6A6A4040, 0xA4A45000, 0x1A1A0500,
    0x0050A4A4, 0xAAA59090, 0x14696914, 0x69691400, 0xA08585A0, 0xAA821414, 0x50A4A450, 0x6A5A0200,
    0xA9A58000, 0x5090A0A8, 0xA8A09050, 0x24242424, 0x00AA5500, 0x24924924, 0x24499224, 0x50A50A50,
    0x500AA550, 0xAAAA4444, 0x66660000, 0xA5A0A5A0, 0x50A050A0, 0x69286928, 0x44AAAA44, 0x66666600,
    0xAA444444, 0x54A854A8, 0x95809580, 0x96969600, 0xA85454A8, 0x80959580, 0xAA141414, 0x96960000,
    0xAAAA1414, 0xA05050A0, 0xA0A5A5A0, 0x96000000, 0x40804080, 0xA9A8A9A8, 0xAAAAAA44, 0x2A4A5254};

// The anchor of a subset is the texel whose index has one bit less. The first subset's is the first texel. These have
// a hexadecimal digit for each partition.
constexpr std::string_view kSecondOfTwo =   "fffffffffffffffff282288f28228822ff6828ff28222ff66268ff22fffff22f";
constexpr std::string_view kSecondOfThree = "33ff83ff88666533338f336a588685ff8f356a8ff3f5ffff3f55585a5a8dfc33";
constexpr std::string_view kThirdOfThree =  "f883ff38fffffff8f8f3f8f83f6affa8f3faa89a6f8f3668f3ffffffffff3ff8";
// clang-format on

constexpr int hexadecimal(char digit) { return digit <= '9' ? digit - '0' : digit - 'a' + 10; }

struct Partition {
  int subset_of(int texel) const {
    if (subsets == 3) return static_cast<int>(kThreeSubsets[number] >> 2 * texel & 3);
    return subsets == 2 ? kTwoSubsets[number] >> texel & 1 : 0;
  }
  bool is_anchor(int texel) const {
    const auto is = [&](std::string_view anchors) { return texel == hexadecimal(anchors[number]); };
    return texel == 0 || (subsets == 2 && is(kSecondOfTwo)) ||
           (subsets == 3 && (is(kSecondOfThree) || is(kThirdOfThree)));
  }

  int subsets = 1, number = 0;
};

/// How far each texel lies towards its second endpoint, of 64.
std::array<int, 16> take_weights(BlockBits& bits, int index_bits, const Partition& partition) {
  const int last = (1 << index_bits) - 1;
  std::array<int, 16> weights{};
  for (int i = 0; i < 16; ++i)
    weights[i] = (64 * bits.take(index_bits - (partition.is_anchor(i) ? 1 : 0)) + last / 2) / last;
  return weights;
}

int interpolate(int first, int second, int weight) { return (first * (64 - weight) + second * weight + 32) >> 6; }

struct Bc7Mode {
  int subsets, partition_bits, rotation_bits, selector_bits, color_bits, alpha_bits;
  int low_bits;  // for each subset: 1 if its endpoints share a lowest bit, and 2 if each has its own
  int index_bits, second_index_bits;
};
constexpr Bc7Mode kBc7Modes[8] = {{3, 4, 0, 0, 4, 0, 2, 3, 0}, {2, 6, 0, 0, 6, 0, 1, 3, 0}, {3, 6, 0, 0, 5, 0, 0, 2, 0},
                                  {2, 6, 0, 0, 7, 0, 2, 2, 0}, {1, 0, 2, 1, 5, 6, 0, 2, 3}, {1, 0, 2, 0, 7, 8, 0, 2, 2},
                                  {1, 0, 0, 0, 7, 7, 2, 4, 0}, {2, 6, 0, 0, 5, 5, 2, 2, 0}};

std::array<glm::ivec4, 6> take_endpoints(BlockBits& bits, const Bc7Mode& mode) {
  const auto width_of = [&](int channel) { return channel < 3 ? mode.color_bits : mode.alpha_bits; };
  std::array<glm::ivec4, 6> ends{};
  for (int c = 0; c < 4; ++c) {
    for (int e = 0; e < 2 * mode.subsets; ++e) ends[e][c] = bits.take(width_of(c));
  }
  const int extra = mode.low_bits > 0 ? 1 : 0;
  for (int e = 0, low = 0; e < 2 * mode.subsets; ++e) {
    if (mode.low_bits == 2 || e % 2 == 0) low = bits.take(extra);
    for (int c = 0; c < 4; ++c) {
      const int width = width_of(c) + extra, high = (ends[e][c] << extra | low) << (8 - width);
      ends[e][c] = width_of(c) > 0 ? high | high >> width : 255;
    }
  }
  return ends;
}

struct Bc6Mode {
  int code, subsets, endpoint_bits;
  std::array<int, 3> delta_bits;  // 0 if the later endpoints are stored whole
  /// The fields in their order. `g204` is of green, for endpoint 2, the bits from 0 to 4, in hexadecimal.
  std::string_view layout;
};
// clang-format off
constexpr Bc6Mode kBc6Modes[] = {
    {0, 2, 10, {5, 5, 5}, "g244 b244 b344 r009 g009 b009 r104 g344 g203 g104 b300 g303 b104 b311 b203 r204 b322 r304 b333"},
    {1, 2, 7, {6, 6, 6}, "g255 g345 r006 b301 b244 g006 b255 b322 g244 b006 b333 b354 r105 g203 g105 g303 b105 b203 r205 r305"},
    {2, 2, 11, {5, 4, 4}, "r009 g009 b009 r104 r0aa g203 g103 g0aa b300 g303 b103 b0aa b311 b203 r204 b322 r304 b333"},
    {6, 2, 11, {4, 5, 4}, "r009 g009 b009 r103 r0aa g344 g203 g104 g0aa g303 b103 b0aa b311 b203 r203 b300 b322 r303 g244 b333"},
    {10, 2, 11, {4, 4, 5}, "r009 g009 b009 r103 r0aa b244 g203 g103 g0aa b300 g303 b104 b0aa b203 r203 b312 r303 b343"},
    {14, 2, 9, {5, 5, 5}, "r008 b244 g008 g244 b008 b344 r104 g344 g203 g104 b300 g303 b104 b311 b203 r204 b322 r304 b333"},
    {18, 2, 8, {6, 5, 5}, "r007 g344 b244 g007 b322 g244 b007 b334 r105 g203 g104 b300 g303 b104 b311 b203 r205 r305"},
    {22, 2, 8, {5, 6, 5}, "r007 b300 b244 g007 g254 b007 g355 b344 r104 g344 g203 g105 g303 b104 b311 b203 r204 b322 r304 b333"},
    {26, 2, 8, {5, 5, 6}, "r007 b311 b244 g007 b255 g244 b007 b354 r104 g344 g203 g104 b300 g303 b105 b203 r204 b322 r304 b333"},
    {30, 2, 6, {}, "r005 g344 b301 b244 g005 g255 b255 b322 g244 b005 g355 b333 b354 r105 g203 g105 g303 b105 b203 r205 r305"},
    {3, 1, 10, {}, "r009 g009 b009 r109 g109 b109"},
    {7, 1, 11, {9, 9, 9}, "r009 g009 b009 r108 r0aa g108 g0aa b108 b0aa"},
    {11, 1, 12, {8, 8, 8}, "r009 g009 b009 r107 r0ba g107 g0ba b107 b0ba"},
    {15, 1, 16, {4, 4, 4}, "r009 g009 b009 r103 r0fa g103 g0fa b103 b0fa"}};
// clang-format on

int sign_extended(int value, int bits) { return (value ^ 1 << (bits - 1)) - (1 << (bits - 1)); }

/// To 16 bits, of which one is the sign if there is one.
int unquantize(int value, int bits, bool is_signed) {
  if (is_signed) value = sign_extended(value, bits);
  if (bits == 16 || value == 0) return value;
  const int size_bits = is_signed ? bits - 1 : bits, full_bits = is_signed ? 15 : 16, size = std::abs(value);
  const int wide =
      size >= (1 << size_bits) - 1 ? (1 << full_bits) - 1 : ((2 * size + 1) << (full_bits - 1)) >> size_bits;
  return value < 0 ? -wide : wide;
}

std::array<glm::ivec3, 4> take_endpoints(BlockBits& bits, const Bc6Mode& mode, bool is_signed) {
  std::array<glm::ivec3, 4> ends{};
  for (std::size_t at = 0; at < mode.layout.size(); at += 5) {
    const std::string_view field = mode.layout.substr(at, 4);
    int& value = ends[field[1] - '0'][static_cast<int>(std::string_view("rgb").find(field[0]))];
    const int first = hexadecimal(field[2]), last = hexadecimal(field[3]), step = first <= last ? 1 : -1;
    for (int bit = first; bit != last + step; bit += step) value |= bits.take(1) << bit;
  }
  // The first endpoint is the last to change, since the others may be counted from it.
  for (int e = 2 * mode.subsets - 1; e >= 0; --e) {
    for (int c = 0; c < 3; ++c) {
      int& value = ends[e][c];
      if (e > 0 && mode.delta_bits[c] > 0)
        value = (ends[0][c] + sign_extended(value, mode.delta_bits[c])) & ((1 << mode.endpoint_bits) - 1);
      value = unquantize(value, mode.endpoint_bits, is_signed);
    }
  }
  return ends;
}

}  // namespace

Block decode_bc7(const std::uint8_t* bytes) {
  if (bytes[0] == 0) return {};  // The mode is reserved.
  const int number = std::countr_zero(bytes[0]);
  const Bc7Mode& mode = kBc7Modes[number];
  BlockBits bits(bytes);
  bits.take(number + 1);
  const Partition partition{mode.subsets, bits.take(mode.partition_bits)};
  const int rotation = bits.take(mode.rotation_bits), selector = bits.take(mode.selector_bits);
  const std::array<glm::ivec4, 6> ends = take_endpoints(bits, mode);
  std::array<int, 16> of_colors = take_weights(bits, mode.index_bits, partition);
  std::array<int, 16> of_alphas =
      mode.second_index_bits > 0 ? take_weights(bits, mode.second_index_bits, partition) : of_colors;
  if (selector == 1) std::swap(of_colors, of_alphas);

  Block block{};
  for (int i = 0; i < 16; ++i) {
    const int first = 2 * partition.subset_of(i);
    for (int c = 0; c < 4; ++c)
      block[i][c] = interpolate(ends[first][c], ends[first + 1][c], c < 3 ? of_colors[i] : of_alphas[i]);
    if (rotation > 0) std::swap(block[i].a, block[i][rotation - 1]);
  }
  return block;
}

std::array<glm::vec4, 16> decode_bc6h(const std::uint8_t* bytes, bool is_signed) {
  std::array<glm::vec4, 16> block{};
  block.fill({0, 0, 0, 1});
  BlockBits bits(bytes);
  const auto* mode = std::ranges::find(kBc6Modes, bits.take((bytes[0] & 3) < 2 ? 2 : 5), &Bc6Mode::code);
  if (mode == std::end(kBc6Modes)) return block;  // The mode is reserved.
  const std::array<glm::ivec3, 4> ends = take_endpoints(bits, *mode, is_signed);
  const Partition partition{mode->subsets, bits.take(mode->subsets == 2 ? 5 : 0)};
  const std::array<int, 16> weights = take_weights(bits, mode->subsets == 2 ? 3 : 4, partition);
  for (int i = 0; i < 16; ++i) {
    const int first = 2 * partition.subset_of(i);
    for (int c = 0; c < 3; ++c) {
      // The scaled value is the bits of a half float. No light is negative.
      const int value = std::max(interpolate(ends[first][c], ends[first + 1][c], weights[i]), 0);
      block[i][c] = glm::unpackHalf1x16(static_cast<std::uint16_t>(value * 31 >> (is_signed ? 5 : 6)));
    }
  }
  return block;
}

}  // namespace sheer::images::dds
