#include "formats/assimp_helper/fbx.h"

#include <fmt/format.h>
#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.h"
#include "formats/models/input.h"

namespace sheer::assimp_helper {
namespace {

using namespace std::string_view_literals;

/// Takes the records that matter: a model, a deformer, and then the deformer's percentage.
struct FactFinder {
  void record(std::string_view name, const std::vector<std::string>& values) {
    if ((name == "Model" || name == "Deformer") && values.size() >= 3) {
      // "Class::name" in text, and "name", 0, 1, "Class" in binary.
      std::string own = values[1].substr(0, values[1].find('\0'));
      if (own.starts_with("Model::") || own.starts_with("SubDeformer::")) own.erase(0, own.find("::") + 2);
      if (values[2] == "LodGroup") facts.lod_groups.insert(own);
      channel = values[2] == "BlendShapeChannel" ? own : "";
    }
    const bool is_percent =
        !values.empty() && (name == "DeformPercent" || (name == "P" && values[0] == "DeformPercent"));
    if (!is_percent || channel.empty()) return;
    const auto weight = static_cast<float>(std::strtod(values.back().c_str(), nullptr) / 100);
    facts.shape_weights[channel] = weight;
    facts.shape_weights.try_emplace(channel.substr(channel.rfind('.') + 1), weight);  // the name of its shape
  }

  FbxFacts facts;
  std::string channel;
};

template <class Number>
Number take_binary(std::string_view& bytes) {
  Number number{};
  bytes.remove_prefix(bytes.copy(reinterpret_cast<char*>(&number), sizeof number));
  return number;
}

/// Up to the first array.
std::vector<std::string> binary_values(std::string_view bytes) {
  std::vector<std::string> values;
  while (!bytes.empty()) {
    const char type = take_binary<char>(bytes);
    if (type == 'S') {
      const std::uint32_t length = take_binary<std::uint32_t>(bytes);
      bytes.remove_prefix(values.emplace_back(bytes.substr(0, length)).size());
    } else if (type == 'D' || type == 'F') {
      values.push_back(fmt::format("{}", type == 'D' ? take_binary<double>(bytes) : take_binary<float>(bytes)));
    } else if (type == 'L' || type == 'I') {
      values.push_back(
          std::to_string(type == 'L' ? take_binary<std::int64_t>(bytes) : take_binary<std::int32_t>(bytes)));
    } else {
      break;
    }
  }
  return values;
}

/// A record's children follow its values, and an empty record ends them, so all can be read in a row.
void scan_binary(std::string_view bytes, FactFinder& finder) {
  bytes.remove_prefix(std::min<std::size_t>(23, bytes.size()));
  const bool is_wide = take_binary<std::uint32_t>(bytes) >= 7500;
  while (!bytes.empty()) {
    std::uint64_t length = 0;  // the last of three numbers
    for (int i = 0; i < 3; ++i)
      length = is_wide ? take_binary<std::uint64_t>(bytes) : take_binary<std::uint32_t>(bytes);
    const std::size_t name_length = take_binary<std::uint8_t>(bytes);
    if (name_length > bytes.size() || length > bytes.size() - name_length) return;
    finder.record(bytes.substr(0, name_length), binary_values(bytes.substr(name_length, length)));
    bytes.remove_prefix(name_length + length);
  }
}

void scan_text(std::string_view text, FactFinder& finder) {
  models::Input input(ByteSource::of(as_bytes(text)));
  for (std::string_view line; input.take_line(line);) {
    const std::size_t colon = line.find(':');
    const std::string_view name = models::trimmed(line.substr(0, colon));
    if (colon == std::string_view::npos || name == "a") continue;
    std::vector<std::string> values(1);
    bool is_quoted = false;
    for (const char c : line.substr(colon + 1)) {
      is_quoted = is_quoted != (c == '"');
      if (c == ',' && !is_quoted) {
        values.emplace_back();
      } else if (c != '"' && (is_quoted || (c != '{' && !models::is_blank(c)))) {
        values.back() += c;
      }
    }
    finder.record(name, values);
  }
}

}  // namespace

FbxFacts prepare_fbx(std::string& content) {
  const bool is_binary = content.starts_with("Kaydara FBX Binary");
  FactFinder finder;
  is_binary ? scan_binary(content, finder) : scan_text(content, finder);

  // The property's type is "Visibility" too, which Assimp does not know. It gets another of the same length.
  const std::string_view word = is_binary ? "S\x0A\0\0\0Visibility"sv : "\"Visibility\""sv;
  const std::string_view number = is_binary ? "S\x0A\0\0\0Number\0\0\0\0"sv : "\"Number\"    "sv;
  for (std::size_t at = 0; (at = content.find(word, at)) != std::string::npos;) {
    at = std::min(content.find_first_not_of(", \t", at + word.size()), content.size());
    if (content.compare(at, word.size(), word) == 0) content.replace(at, word.size(), number);
  }
  return std::move(finder.facts);
}

}  // namespace sheer::assimp_helper
