#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/models/model_loading.h"

namespace sheer::models::gltf {

struct Container {
  std::string json;             // UTF-8
  std::optional<Bytes> binary;  // a GLB's second chunk, in the file's own bytes
};

bool is_glb(Bytes bytes);

/// Throws `Error` for a GLB that is cut short or whose lengths do not fit.
Container unpack(Bytes bytes);

bool is_data_uri(std::string_view uri);
std::vector<std::uint8_t> decode_data_uri(std::string_view uri);

}  // namespace sheer::models::gltf
