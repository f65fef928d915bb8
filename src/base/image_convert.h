#pragma once

#include "base/bitmap.h"
#include "sheer/image.h"

namespace sheer {

/// Premultiplies in `space`. With `premultiplied`, integer samples are taken to have been premultiplied in `space`
/// already (and, if that is linear, sRGB-encoded afterwards).
Image image_from_bitmap(const Bitmap& bitmap, ColorSpace space, bool premultiplied = false);

/// With 8 or 16 bits: straight sRGB, with alpha raised where colour is above it. With 32: linear premultiplied floats.
Bitmap bitmap_from_image(const Image& image, int bit_depth);

/// Rewrites the numbers of `image` so that it looks the same when premultiplied in `space`.
void change_space(Image& image, ColorSpace space);

}  // namespace sheer
