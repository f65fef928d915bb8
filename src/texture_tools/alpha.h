#pragma once

#include "core/bitmap.h"
#include "sheer/color.h"

namespace sheer::texture_tools {

// `space` is the one in which the engine blends. `bit_depth` is the result's.

Bitmap premultiplied(const Bitmap& straight, ColorSpace space, int bit_depth);
Bitmap unpremultiplied(const Bitmap& bitmap, ColorSpace space, int bit_depth);
Bitmap from_additive(const Bitmap& straight, ColorSpace space, int bit_depth);

}  // namespace sheer::texture_tools
