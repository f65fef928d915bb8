#pragma once

#include <cstdint>
#include <vector>

#include "base/bitmap.h"
#include "sheer/image.h"

namespace sheer::images {

/// Opaque, with 8 bits. `matte` is in linear light, and its alpha is ignored.
Bitmap on_matte(const Image& image, StraightRgba matte);

// Both give the same bytes for any number of threads, and throw `Error` with the cause alone.

std::vector<std::uint8_t> encode(const Image& image, ImageFormat format, const SaveOptions& options = {});

/// Keeps the samples as they are, colour under clear texels included, as far as `format` and the bit depth allow.
std::vector<std::uint8_t> encode(const Bitmap& bitmap, ImageFormat format, const SaveOptions& options = {});

/// Lossless, from 8 bits. It takes twice as long as `encode`, and is about a seventh smaller.
std::vector<std::uint8_t> encode_small_webp(const Bitmap& bitmap);

}  // namespace sheer::images
