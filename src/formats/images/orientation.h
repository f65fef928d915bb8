#pragma once

#include <cstdint>
#include <span>

#include "base/bitmap.h"

namespace sheer::images {

/// The decoded `file`, turned as its EXIF orientation says if it is a JPEG: cameras store photographs on their side.
Bitmap upright(Bitmap bitmap, std::span<const std::uint8_t> file);

}  // namespace sheer::images
