#pragma once

#include <cstdint>
#include <span>
#include <vector>
#include "sheer/image.h"

namespace sheer::images {

// A texture and its mipmaps in one file, as plain RGBA of 8 bits with straight alpha. `is_srgb` tells the GPU to decode
// the colours. Both throw `Error` unless the levels are of 8 bits, and each is half the one before.
std::vector<std::uint8_t> encode_ktx2(std::span<const Pixels> levels, bool is_srgb);
std::vector<std::uint8_t> encode_dds(std::span<const Pixels> levels);

}  // namespace sheer::images
