// What KHR_meshopt_compression adds to the library that Debian has, from the extension's appendices.
#pragma once

#include <cstdint>
#include <span>

#include "formats/models/model_loading.h"

namespace sheer::models::gltf {

/// Version 1 of the attribute codec, into whole elements of `stride` bytes. Throws `Error`.
void decode_attributes_1(Bytes bytes, std::size_t stride, std::span<std::uint8_t> out);

/// The filter COLOR, for a stride of 4 or 8.
void unfilter_colors(std::span<std::uint8_t> elements, std::size_t stride);

}  // namespace sheer::models::gltf
