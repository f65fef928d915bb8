#include "formats/models/common/named_images.h"

#include <cstring>
#include <string_view>

#include "base/text.h"
#include "formats/models/input.h"
#include "formats/models/xml.h"

namespace sheer::models {
namespace {

/// In a binary file the key is followed by `S`, a length and the name; in text, by a colon and the name in quotes.
std::vector<std::string> fbx_images(std::string_view rest) {
  constexpr std::string_view kKey = "RelativeFilename";
  constexpr std::size_t kLongest = 4096;
  std::vector<std::string> names;
  for (std::size_t at = 0; (at = rest.find(kKey)) != std::string_view::npos;) {
    rest.remove_prefix(at + kKey.size());
    if (std::uint32_t length = 0; rest.starts_with('S') && rest.size() > 1 + sizeof length) {
      std::memcpy(&length, &rest[1], sizeof length);
      if (length > kLongest) continue;
      rest.remove_prefix(1 + sizeof length);
      rest.remove_prefix(names.emplace_back(rest.substr(0, length)).size());
    } else if (rest.starts_with(": \"")) {
      const std::string_view name = rest.substr(3, kLongest);
      rest.remove_prefix(names.emplace_back(name.substr(0, name.find('"'))).size());
    }
  }
  return names;
}

/// Only the `<image>` elements are parsed, since they are a tiny part of the file.
std::vector<std::string> collada_images(std::string_view rest, const Limits& limits) {
  constexpr std::string_view kEnd = "</image>";
  std::vector<std::string> names;
  for (std::size_t end = 0; (end = rest.find(kEnd)) != std::string_view::npos; rest.remove_prefix(end + kEnd.size())) {
    const std::string_view image = rest.substr(0, end + kEnd.size());
    std::string name;
    bool is_name = false;
    const XmlHandlers handlers{
        [&](std::string_view tag, XmlAttributes) { is_name = tag == "init_from" || tag == "ref"; },
        [&](std::string_view) { is_name = false; }, [&](std::string_view text) { name += is_name ? text : ""; }};
    try {
      parse_xml(ByteSource::of(as_bytes(image.substr(std::min(image.rfind("<image"), end)))), limits, handlers);
    } catch (const Error&) {
      continue;  // Whether the file is sound is for Assimp to say.
    }
    names.emplace_back(trimmed(name));
  }
  return names;
}

}  // namespace

std::vector<std::string> named_images(Bytes bytes, ModelFormat format, const Limits& limits) {
  return format == ModelFormat::fbx ? fbx_images(as_text(bytes)) : collada_images(as_text(bytes), limits);
}

}  // namespace sheer::models
