#include "json/writer.h"

#include <fmt/format.h>
#include <rapidjson/memorystream.h>

#include <cmath>

namespace sheer::json {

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
    const bool decodes = rapidjson::UTF8<>::Decode(rest, &code);
    valid += decodes ? text.substr(0, rest.Tell()) : "\uFFFD";
    text.remove_prefix(decodes ? rest.Tell() : 1);
  }
  return after(writer_.String(valid.data(), valid.size()));
}

Writer& Writer::value(float number) { return raw(std::isfinite(number) ? fmt::format("{}", number) : "null"); }
Writer& Writer::value(double number) { return raw(std::isfinite(number) ? fmt::format("{}", number) : "null"); }

}  // namespace sheer::json
