#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "import/model_loading.h"

namespace sheer::importing::gltf {

struct BufferEntry {
  std::optional<std::string_view> uri;
  std::uint64_t length = 0;
};

struct ImageEntry {
  std::optional<std::string_view> uri;
  std::optional<std::size_t> view;
};

/// tinygltf takes a value of the wrong type for a missing one, drops what it cannot read, checks few indices and copies
/// every buffer. So it gets only JSON that has passed the rules, and never sees buffers or images.
struct Validated {
  std::string json;  // only the keys that have a rule
  std::vector<BufferEntry> buffers;
  std::vector<ImageEntry> images;
};

/// Checks the syntax, the nesting, the version, the extensions, and each value's type and range. Parses `text` in
/// place: the result's URIs point into it.
Validated validate(std::string& text, Loading& loading);

}  // namespace sheer::importing::gltf
