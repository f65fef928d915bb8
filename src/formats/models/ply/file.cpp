#include "formats/models/ply/file.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/fail.h"
#include "base/text.h"
#include "base/words.h"

namespace sheer::models::ply {
namespace {

constexpr Word<Type> kTypes[] = {{"char", Type::int8},     {"uchar", Type::uint8},     {"short", Type::int16},
                                 {"ushort", Type::uint16}, {"int", Type::int32},       {"uint", Type::uint32},
                                 {"float", Type::float32}, {"double", Type::float64},  {"int8", Type::int8},
                                 {"uint8", Type::uint8},   {"int16", Type::int16},     {"uint16", Type::uint16},
                                 {"int32", Type::int32},   {"uint32", Type::uint32},   {"int64", Type::int64},
                                 {"uint64", Type::uint64}, {"float32", Type::float32}, {"float64", Type::float64}};

std::size_t bytes_of(Type type) {
  static constexpr std::array<std::size_t, 10> kBytes{1, 1, 2, 2, 4, 4, 8, 8, 4, 8};
  return kBytes[static_cast<int>(type)];
}

template <class Stored>
double load_as(const char* bytes, bool is_big_endian) {
  std::array<char, sizeof(Stored)> ordered{};
  std::memcpy(ordered.data(), bytes, ordered.size());
  if (is_big_endian) [[unlikely]] {
    std::ranges::reverse(ordered);
  }
  return static_cast<double>(std::bit_cast<Stored>(ordered));
}

[[gnu::always_inline]] inline double load(const char* bytes, Type type, bool is_big_endian) {
  // clang-format off
  switch (type) {
    case Type::int8: return load_as<std::int8_t>(bytes, false);
    case Type::uint8: return load_as<std::uint8_t>(bytes, false);
    case Type::int16: return load_as<std::int16_t>(bytes, is_big_endian);
    case Type::uint16: return load_as<std::uint16_t>(bytes, is_big_endian);
    case Type::int32: return load_as<std::int32_t>(bytes, is_big_endian);
    case Type::uint32: return load_as<std::uint32_t>(bytes, is_big_endian);
    case Type::int64: return load_as<std::int64_t>(bytes, is_big_endian);
    case Type::uint64: return load_as<std::uint64_t>(bytes, is_big_endian);
    case Type::float32: return load_as<float>(bytes, is_big_endian);
    default: return load_as<double>(bytes, is_big_endian);
  }
  // clang-format on
}

Property property_of(std::string_view rest) {
  Property property;
  std::string_view type = take_word(rest);
  if (ascii_lower(type) == "list") {
    property.length_type = parse_word("type", take_word(rest), kTypes);
    type = take_word(rest);
  }
  property.type = parse_word("type", type, kTypes);
  property.name = ascii_lower(take_word(rest));
  return property;
}

}  // namespace

std::optional<std::size_t> Element::find(std::initializer_list<std::string_view> names, bool is_list) const {
  for (const std::string_view wanted : names) {
    const auto found = std::ranges::find(properties, wanted, &Property::name);
    if (found != properties.end() && found->length_type.has_value() == is_list) return found - properties.begin();
  }
  return {};
}

File::File(Input& input) : input_(input) {
  input.expect_text();
  read_header();
  std::uint64_t left = input.bytes_left() + (is_text_ ? 1 : 0);
  for (const Element& element : elements_) {
    std::uint64_t least = 0;
    for (const Property& property : element.properties)
      least += is_text_ ? 2 : bytes_of(property.length_type.value_or(property.type));
    if (least > 0 && element.count > left / least) {
      fail("the PLY is cut short: it claims {} of \"{:.40}\", but has room for {}", element.count, element.name,
           left / least);
    }
    left -= element.count * least;
  }
}

void File::read_header() {
  std::string_view line;
  while (input_.take_line(line) && trimmed(line).empty()) {
  }
  if (ascii_lower(trimmed(line)) != "ply") fail("not a PLY file: it does not start with \"ply\"");
  const bool has_lone_returns = input_.line_end() == "\r";
  while (true) {
    // Binary data may start with a line feed.
    if (has_lone_returns && input_.peek(11) == "end_header\r") return void(input_.take(11));
    if (!input_.take_line(line)) fail("the PLY is cut short: there is no \"end_header\"");
    const std::string keyword = ascii_lower(take_word(line));
    if (keyword == "end_header") return;
    in_context(fmt::format("line {}", input_.line_number()), [&] {
      if (keyword == "comment" || keyword == "obj_info") comments_.emplace_back(trimmed(line));
      if (keyword == "format") {
        constexpr std::string_view kEncodings[] = {"ascii", "binary_little_endian", "binary_big_endian"};
        const std::size_t encoding = find_word("format", take_word(line), kEncodings);
        is_text_ = encoding == 0, is_big_endian_ = encoding == 2;
      } else if (keyword == "element") {
        Element& element = elements_.emplace_back();
        element.name = ascii_lower(take_word(line));
        double count = 0;
        if (!take_number(line, count) || !(count >= 0 && count < 1e18) || count != std::floor(count))
          fail("the element \"{:.40}\" has no count", element.name);
        element.count = static_cast<std::uint64_t>(count);
      } else if (keyword == "property") {
        if (elements_.empty()) fail("a property comes before any element");
        elements_.back().properties.push_back(property_of(line));
      }
    });
  }
}

/// Data beyond what the header counts means that a count is too low, and so that the rest was misread or is lost.
/// Padding and comments may follow.
void File::expect_end() {
  constexpr std::size_t kLeastVertexBytes = 12;
  constexpr std::string_view kPadding("\0 \t\r\n\x1A", 6);
  bool has_more = !is_text_ && input_.peek(1 << 12).find_first_not_of(kPadding) != std::string_view::npos &&
                  input_.bytes_left() >= kLeastVertexBytes;
  double number = 0;
  while (is_text_ && !has_more && input_.take_line(line_)) has_more = take_number(line_, number);
  if (!has_more) return;
  fail("{}the PLY holds more data than its header counts",
       is_text_ ? fmt::format("line {}: ", input_.line_number()) : "");
}

bool File::read_text(const Element& element, Row& row) {
  // An item may run over several lines, and a line may hold more than the header says.
  const auto take = [&](double& number) {
    while (!take_number(line_, number)) {
      const std::string_view word = take_word(line_);
      if (!word.empty() && word[0] != '#' && word != "comment")
        fail("line {}: \"{:.40}\" is not a number", input_.line_number(), word);
      if (!input_.take_line(line_)) return false;
    }
    return true;
  };
  line_ = {};
  for (std::size_t p = 0; p < element.properties.size(); ++p) {
    // Some writers leave out an empty list at the end of a line.
    if (p > 0 && element.properties[p].length_type && trimmed(line_).empty() && !input_.line_end().empty()) line_ = "0";
    if (!take(row.values[p])) return false;
    if (!element.properties[p].length_type) continue;
    if (!(row.values[p] >= 0 && 2 * row.values[p] <= static_cast<double>(input_.bytes_left() + line_.size())))
      return false;
    row.lists[p].resize(static_cast<std::size_t>(row.values[p]));
    if (!std::ranges::all_of(row.lists[p], take)) return false;
  }
  return true;
}

bool File::read_binary(const Element& element, Row& row) {
  double* value = row.values.data();
  for (const Property& property : element.properties) {
    const Type type = property.length_type.value_or(property.type);
    const std::string_view bytes = input_.take(bytes_of(type));
    if (bytes.size() < bytes_of(type)) return false;
    const double length = *value++ = load(bytes.data(), type, is_big_endian_);
    if (!property.length_type) continue;

    const std::size_t size = bytes_of(property.type);
    if (!(length >= 0 && length * static_cast<double>(size) <= static_cast<double>(input_.bytes_left()))) return false;
    std::vector<double>& list = row.lists[value - 1 - row.values.data()];
    list.resize(static_cast<std::size_t>(length));
    const std::string_view items = input_.take(list.size() * size);
    if (items.size() < list.size() * size) return false;
    if (property.type == Type::int32 && !is_big_endian_) {
      for (std::size_t i = 0; i < list.size(); ++i) list[i] = load_as<std::int32_t>(&items[4 * i], false);
    } else {
      for (std::size_t i = 0; i < list.size(); ++i) list[i] = load(&items[i * size], property.type, is_big_endian_);
    }
  }
  return true;
}

bool File::has_only_floats(const Element& element) const {
  return !is_text_ && !is_big_endian_ && std::ranges::all_of(element.properties, [](const Property& property) {
    return property.type == Type::float32 && !property.length_type;
  });
}

bool File::read_floats(Row& row) {
  const std::string_view bytes = input_.take(sizeof(float) * row.values.size());
  if (bytes.size() < sizeof(float) * row.values.size()) return false;
  for (std::size_t i = 0; i < row.values.size(); ++i) row.values[i] = load_as<float>(&bytes[sizeof(float) * i], false);
  return true;
}

void File::fail_as_cut(const Element& element, std::uint64_t held) {
  fail("the PLY is cut short: it claims {} of \"{:.40}\", but holds {}", element.count, element.name, held);
}

}  // namespace sheer::models::ply
