#include "formats/text/utf8.h"

#include <fmt/format.h>
#include <rapidjson/encodedstream.h>
#include <rapidjson/memorystream.h>
#include <rapidjson/stringbuffer.h>

#include "base/text.h"

namespace sheer {

std::string to_utf8(std::span<const std::uint8_t> bytes) {
  const std::string_view text = as_text(bytes);
  if (text.empty()) return {};
  rapidjson::MemoryStream stored(text.data(), text.size());
  rapidjson::AutoUTFInputStream<unsigned, rapidjson::MemoryStream> units(stored);
  if (units.GetType() == rapidjson::kUTF8) return std::string(text.substr(units.HasBOM() ? 3 : 0));

  rapidjson::StringBuffer converted;
  while (units.Peek() != 0 || stored.Tell() < text.size()) {
    unsigned code = 0;
    const bool is_sound = rapidjson::AutoUTF<unsigned>::Decode(units, &code);
    rapidjson::UTF8<>::Encode(converted, is_sound ? code : U'\uFFFD');
  }
  return {converted.GetString(), converted.GetSize()};
}

std::string escape_invalid_utf8(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    rapidjson::MemoryStream rest(text.data(), text.size());
    unsigned code = 0;
    const bool is_sound = rapidjson::UTF8<>::Decode(rest, &code);
    escaped += is_sound ? std::string(text.substr(0, rest.Tell()))
                        : fmt::format("\\x{:02X}", static_cast<unsigned char>(text[0]));
    text.remove_prefix(is_sound ? rest.Tell() : 1);
  }
  return escaped;
}

}  // namespace sheer
