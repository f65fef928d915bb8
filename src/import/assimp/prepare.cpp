#include "import/assimp/prepare.h"

#include <algorithm>
#include <charconv>
#include <cstring>
#include <set>
#include <vector>

#include "core/fail.h"
#include "core/text.h"

namespace sheer::importing::assimp {
namespace {

constexpr std::string_view kBlanks = " \t\r\n";

/// Takes the next piece of `text`, up to any of `separators`; empty at its end.
std::string_view take(std::string_view& text, std::string_view separators) {
  text.remove_prefix(std::min(text.find_first_not_of(separators), text.size()));
  const std::string_view piece = text.substr(0, text.find_first_of(separators));
  text.remove_prefix(piece.size());
  return piece;
}

std::string_view take_line(std::string_view& text) { return take(text, "\r\n"); }
std::string take_keyword(std::string_view& line) { return ascii_lower(take(line, kBlanks)); }

std::string as_text(Bytes bytes) {
  std::string text = to_utf8(bytes);
  if (!text.ends_with('\n')) text += '\n';
  return text;
}

std::string prepare_stl(Bytes bytes) {
  constexpr std::size_t kHeaderBytes = 84, kTriangleBytes = 50;
  std::uint32_t triangles = 0;
  if (bytes.size() >= kHeaderBytes) std::memcpy(&triangles, &bytes[kHeaderBytes - sizeof triangles], sizeof triangles);
  const std::uint64_t binary_size = kHeaderBytes + std::uint64_t{triangles} * kTriangleBytes;
  if (bytes.size() != binary_size) {  // a binary file may start with "solid" too
    std::string text = as_text(bytes);
    std::string_view start = text;
    if (take_keyword(start).starts_with("solid") && text.find('\0') >= text.size() - 2) {
      text = ascii_lower(text);
      if (text.rfind("endsolid") == std::string::npos) fail("the STL is cut short: there is no \"endsolid\"");
      return text;
    }
  }
  if (bytes.size() < binary_size) {
    fail("the STL is cut short: its {} triangles need {} bytes, but there are {}", triangles, binary_size,
         bytes.size());
  }
  return {bytes.begin(), bytes.begin() + static_cast<std::ptrdiff_t>(binary_size)};
}

struct PlyProperty {
  std::size_t length_bytes = 0;  // of a list's length; 0 if it is not a list
  std::size_t value_bytes = 0;
};

struct PlyElement {
  std::string name;
  std::uint64_t count = 0;
  std::vector<PlyProperty> properties;
};

std::size_t ply_type_bytes(std::string_view type) {
  if (type.ends_with("char") || type.ends_with("8")) return 1;
  if (type.ends_with("short") || type.ends_with("16")) return 2;
  return type == "double" || type.ends_with("64") ? 8 : 4;
}

/// Takes one element from a PLY's body; false if the body ends first.
bool take_ply_element(std::string_view& body, const PlyElement& element, std::string_view encoding) {
  if (encoding == "ascii") {
    std::string_view line = take_line(body);
    if (!body.empty()) return true;
    // Only a last line with no end can have been cut.
    return std::ranges::all_of(element.properties, [&](const PlyProperty& property) {
      std::string_view word = take(line, kBlanks);
      std::size_t length = 0;
      if (property.length_bytes > 0) std::from_chars(word.data(), word.data() + word.size(), length);
      for (; length > 0 && !word.empty(); --length) word = take(line, kBlanks);
      return !word.empty();
    });
  }
  for (const PlyProperty& property : element.properties) {
    if (body.size() < property.length_bytes) return false;
    std::uint64_t length = property.length_bytes > 0 ? 0 : 1;
    for (std::size_t i = 0; i < property.length_bytes; ++i) {
      const std::size_t at = encoding == "binary_big_endian" ? i : property.length_bytes - 1 - i;
      length = length << 8 | static_cast<std::uint8_t>(body[at]);
    }
    body.remove_prefix(property.length_bytes);
    if (length > body.size() / property.value_bytes) return false;
    body.remove_prefix(length * property.value_bytes);
  }
  return true;
}

std::string prepare_ply(Bytes bytes) {
  std::string content = to_utf8(bytes);
  std::string_view rest = content;
  if (take_keyword(rest) != "ply") fail("not a PLY file: it does not start with \"ply\"");
  std::string encoding;
  std::vector<PlyElement> elements;
  while (true) {
    std::string_view line = take_line(rest);
    if (line.empty()) fail("the PLY is cut short: there is no \"end_header\"");
    const std::string keyword = take_keyword(line), first = take_keyword(line), second = take_keyword(line);
    if (keyword == "end_header") break;
    if (keyword == "format") encoding = first;
    if (keyword == "element") {
      elements.push_back({first, 0, {}});
      std::from_chars(second.data(), second.data() + second.size(), elements.back().count);
    } else if (keyword == "property" && !elements.empty()) {
      elements.back().properties.push_back(first == "list"
                                               ? PlyProperty{ply_type_bytes(second), ply_type_bytes(take_keyword(line))}
                                               : PlyProperty{0, ply_type_bytes(first)});
    }
  }
  rest.remove_prefix(rest.starts_with("\r\n") ? 2 : std::min<std::size_t>(1, rest.size()));
  for (const PlyElement& element : elements) {
    for (std::uint64_t i = 0; i < element.count && !element.properties.empty(); ++i) {
      if (!take_ply_element(rest, element, encoding)) {
        fail("the PLY is cut short: it claims {} of \"{:.40}\", but holds {}", element.count, element.name, i);
      }
    }
  }
  if (encoding == "ascii" && !content.ends_with('\n')) content += '\n';
  return content;
}

/// Assimp stumbles over blanks before the numbers of some elements.
std::string prepare_collada(Bytes bytes) {
  std::string text = as_text(bytes);
  const auto blank_after_tag = [](char kept, char next) {
    return kept == '>' && kBlanks.find(next) != std::string_view::npos;
  };
  std::size_t length = 1;
  for (std::size_t i = 1; i < text.size(); ++i) {
    if (!blank_after_tag(text[length - 1], text[i])) text[length++] = text[i];
  }
  text.resize(length);
  return text;
}

/// Appends one material's lines.
void put_material_right(const std::vector<std::string_view>& lines, std::string& out) {
  std::set<std::string> keywords;
  for (std::string_view line : lines) keywords.insert(take_keyword(line));
  for (const std::string_view line : lines) {
    std::string_view rest = line;
    // Exporters disagree on which way Tr runs, but not on d.
    if (take_keyword(rest) == "tr" && keywords.contains("d")) continue;
    out.append(line.substr(std::min(line.find_first_not_of(kBlanks), line.size()))) += '\n';
  }
  // Or Assimp's default grey would darken the texture.
  if (keywords.contains("map_kd") && !keywords.contains("kd")) out += "Kd 1 1 1\n";
}

}  // namespace

std::string prepare_model(Bytes bytes, Format format) {
  switch (format) {
    case Format::stl:
      return prepare_stl(bytes);
    case Format::ply:
      return prepare_ply(bytes);
    case Format::obj:
      return as_text(bytes);
    case Format::collada:
      return prepare_collada(bytes);
    case Format::fbx:
      return to_utf8(bytes);
    case Format::three_mf:
      break;
  }
  return {bytes.begin(), bytes.end()};
}

std::string prepare_material_library(Bytes bytes) {
  const std::string text = to_utf8(bytes);
  std::string out = "\n";
  std::vector<std::string_view> material;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = take_line(rest);
    if (std::string_view words = line; take_keyword(words) == "newmtl") {
      put_material_right(material, out);
      material.clear();
    }
    material.push_back(line);
  }
  put_material_right(material, out);
  return out;
}

}  // namespace sheer::importing::assimp
