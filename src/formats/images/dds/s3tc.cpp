// BC1 to BC5: each texel picks one of a few values between two endpoints.
#include <algorithm>
#include <cmath>

#include "formats/images/dds/blocks.h"

namespace sheer::images::dds {
namespace {

/// Only BC1 has the mode with three colours and a clear black.
Block decode_colors(const std::uint8_t* bytes, bool may_be_clear) {
  BlockBits bits(bytes);
  const int first = bits.take(16), second = bits.take(16);
  const auto color_of = [](int packed) {
    return glm::vec4(glm::vec3(packed >> 11, packed >> 5 & 63, packed & 31) / glm::vec3(31, 63, 31), 1) * 255.0F;
  };
  const auto between = [&](float share) { return Texel(glm::mix(color_of(first), color_of(second), share) + 0.5F); };
  const bool has_four = first > second || !may_be_clear;
  const std::array palette{between(0), between(1), between(has_four ? 1.0F / 3 : 0.5F),
                           has_four ? between(2.0F / 3) : Texel(0)};
  Block block{};
  for (Texel& texel : block) texel = palette[bits.take(2)];
  return block;
}

/// Signed values are moved to the range from 0 to 255 too.
std::array<std::uint8_t, 16> decode_channel(const std::uint8_t* bytes, bool is_signed) {
  const auto stored = [&](int i) { return is_signed ? int{static_cast<std::int8_t>(bytes[i])} : int{bytes[i]}; };
  const auto end = [&](int i) {
    return is_signed ? static_cast<float>(std::max(stored(i), -127) + 127) * 255 / 254 : static_cast<float>(stored(i));
  };
  std::array<float, 8> palette{end(0), end(1), 0, 0, 0, 0, 0, 255};
  const int steps = stored(0) > stored(1) ? 7 : 5;
  for (int i = 1; i < steps; ++i)
    palette[i + 1] = glm::mix(end(0), end(1), static_cast<float>(i) / static_cast<float>(steps));
  BlockBits bits(bytes + 2);
  std::array<std::uint8_t, 16> values{};
  for (std::uint8_t& value : values) value = static_cast<std::uint8_t>(std::lrint(palette[bits.take(3)]));
  return values;
}

}  // namespace

Block decode_bc1(const std::uint8_t* bytes) { return decode_colors(bytes, true); }

Block decode_bc2(const std::uint8_t* bytes) {
  Block block = decode_colors(bytes + 8, false);
  BlockBits bits(bytes);
  for (Texel& texel : block) texel.a = bits.take(4) * 17;
  return block;
}

Block decode_bc3(const std::uint8_t* bytes) {
  Block block = decode_colors(bytes + 8, false);
  const auto alphas = decode_channel(bytes, false);
  for (int i = 0; i < 16; ++i) block[i].a = alphas[i];
  return block;
}

Block decode_bc4(const std::uint8_t* bytes, bool is_signed) {
  Block block{};
  std::ranges::transform(decode_channel(bytes, is_signed), block.begin(),
                         [](std::uint8_t grey) { return Texel(grey, grey, grey, 255); });
  return block;
}

Block decode_bc5(const std::uint8_t* bytes, bool is_signed) {
  Block block{};
  std::ranges::transform(decode_channel(bytes, is_signed), decode_channel(bytes + 8, is_signed), block.begin(),
                         [](std::uint8_t red, std::uint8_t green) {
                           const glm::vec2 xy = glm::vec2(red, green) / 127.5F - 1.0F;
                           return Texel(red, green, 128 + 127.5F * std::sqrt(std::max(1 - glm::dot(xy, xy), 0.0F)),
                                        255);
                         });
  return block;
}

}  // namespace sheer::images::dds
