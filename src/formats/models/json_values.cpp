#include "formats/models/json_values.h"

#include "base/color.h"

namespace sheer::models {

void check_version(const json::Value& root) {
  const std::optional<json::Value> version = root.find("sheer");
  if (!version) root.fail("the key \"sheer\" is missing; a scene or layer file starts with {{ \"sheer\": 1,");
  if (version->integer(1) != 1) {
    version->fail("the file is of format {}, and this version of sheer reads only format 1", version->integer());
  }
}

StraightRgba read_color(const json::Value& value, ColorSpace space) {
  if (value.is_string()) return convert(value.parsed(parse_color), ColorSpace::linear, space);
  if (!value.is_array()) value.expected("a colour: \"#rrggbb[aa]\" or [r, g, b, a]");
  const std::size_t count = value.numbers(3, 4).size();
  const std::vector<json::Value> items = value.items();
  const auto channel = [&](int i) { return static_cast<float>(items[i].number(0, 65504)); };  // as far as a half goes
  return {channel(0), channel(1), channel(2), count == 4 ? static_cast<float>(items[3].number(0, 1)) : 1};
}

ColorSpace read_color_space(const json::Value& value) {
  static constexpr Word<ColorSpace> kSpaces[] = {{"linear", ColorSpace::linear}, {"srgb", ColorSpace::srgb}};
  return value.word("colour space", kSpaces);
}

Size read_size(const json::Value& value, const Limits& limits) {
  value.numbers<2>();
  const std::vector<json::Value> sides = value.items();
  const Size size{sides[0].integer(1), sides[1].integer(1)};
  if (static_cast<std::uint64_t>(size.width) * size.height > limits.pixels) {
    value.fail("{}x{} is over the limit of {} pixels", size.width, size.height, limits.pixels);
  }
  return size;
}

}  // namespace sheer::models
