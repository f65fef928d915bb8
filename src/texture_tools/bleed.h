#pragma once

#include "core/bitmap.h"

namespace sheer::texture_tools {

/// Gives each texel of alpha 0 the colour of the nearest other one, by true distance. Changes no alpha.
void bleed(Bitmap& bitmap);

}  // namespace sheer::texture_tools
