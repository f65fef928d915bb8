#pragma once

#include <cstdint>
#include <span>

#include "base/bitmap.h"
#include "sheer/limits.h"

namespace sheer::images {

struct ImageHeader {
  int width = 0, height = 0;
  std::uint64_t decoded_bytes = 0;
};

// The format is told from the bytes, never from a name. Both throw `Error` with the cause alone: the caller knows
// the file. Any thread may call them.

/// Reads no pixels, and allocates next to nothing.
ImageHeader read_image_header(std::span<const std::uint8_t> bytes, const Limits& limits);
Bitmap decode_image(std::span<const std::uint8_t> bytes, const Limits& limits);

}  // namespace sheer::images
