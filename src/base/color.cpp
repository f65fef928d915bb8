#include "base/color.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <string>

#include "base/fail.h"

namespace sheer {

StraightRgba convert(StraightRgba color, ColorSpace from, ColorSpace to) {
  if (from == to) return color;
  const auto curve = to == ColorSpace::linear ? linear_from_srgb : srgb_from_linear;
  return {curve(color.r), curve(color.g), curve(color.b), color.a};
}

StraightRgba parse_color(std::string_view text) {
  std::string word(text);
  std::ranges::transform(word, word.begin(), [](unsigned char c) { return std::tolower(c); });
  if (word == "transparent") return {};
  if (word == "black") return {0, 0, 0, 1};
  if (word == "white") return {1, 1, 1, 1};

  // A shell takes an unquoted '#' for a comment, so people leave it out.
  if (word.starts_with('#')) word.erase(0, 1);
  const size_t digits = word.size() == 3 || word.size() == 4 ? 1 : word.size() == 6 || word.size() == 8 ? 2 : 0;
  if (digits == 0 || !std::ranges::all_of(word, [](unsigned char c) { return std::isxdigit(c) != 0; })) {
    fail("\"{}\" is not a colour: use #rrggbb, #rrggbbaa, black, white or transparent", text);
  }
  std::array<float, 4> channels{0, 0, 0, 1};
  for (size_t i = 0; i * digits < word.size(); ++i) {
    unsigned value = 0;
    std::from_chars(&word[i * digits], &word[(i + 1) * digits], value, 16);
    channels[i] = static_cast<float>(value) / (digits == 1 ? 15.0F : 255.0F);
  }
  return convert({channels[0], channels[1], channels[2], channels[3]}, ColorSpace::srgb, ColorSpace::linear);
}

}  // namespace sheer
