#include "formats/json/writer.h"

#include <fmt/format.h>
#include <rapidjson/memorystream.h>

#include <charconv>
#include <cmath>

namespace sheer::json {

namespace {

constexpr std::string_view kReplacement = "\uFFFD";

/// The byte whose escape `text` starts with.
std::optional<char> escaped_byte(std::string_view text) {
  if (!text.starts_with(kReplacement) || text.size() < kReplacement.size() + 2) return {};
  const char* digits = text.data() + kReplacement.size();
  unsigned byte = 0;
  if (std::from_chars(digits, digits + 2, byte, 16).ptr != digits + 2 || byte < 0x80) return {};
  return static_cast<char>(byte);
}

}  // namespace

std::string original_bytes(std::string_view text) {
  std::string bytes;
  while (!text.empty()) {
    const std::optional<char> byte = escaped_byte(text);
    bytes += byte.value_or(text[0]);
    text.remove_prefix(byte ? kReplacement.size() + 2 : 1);
  }
  return bytes;
}

void Writer::Line::Put(char c) {
  text += c;
  if (c == '"' && !escaped) quoted = !quoted;
  escaped = c == '\\' && !escaped;
  if (!quoted && (c == ',' || c == ':')) text += ' ';
}

Writer& Writer::value(std::string_view text) {
  std::string valid;
  while (!text.empty()) {
    rapidjson::MemoryStream rest(text.data(), text.size());
    unsigned code = 0;
    const bool decodes = rapidjson::UTF8<>::Decode(rest, &code) && !escaped_byte(text);
    valid += decodes ? std::string(text.substr(0, rest.Tell()))
                     : fmt::format("{}{:02X}", kReplacement, static_cast<std::uint8_t>(text[0]));
    text.remove_prefix(decodes ? rest.Tell() : 1);
  }
  return after(writer_.String(valid.data(), valid.size()));
}

Writer& Writer::value(float number) { return raw(std::isfinite(number) ? fmt::format("{}", number) : "null"); }
Writer& Writer::value(double number) { return raw(std::isfinite(number) ? fmt::format("{}", number) : "null"); }

}  // namespace sheer::json
