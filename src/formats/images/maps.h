#pragma once

#include <cstdint>
#include <vector>

#include "sheer/maps.h"

namespace sheer::images {

/// Throws `Error` with the cause alone.
std::vector<std::uint8_t> encode_map(const DataMap& map, const MapSaveOptions& options);
std::vector<std::uint8_t> encode_map_as_exr(const DataMap& map);

}  // namespace sheer::images
