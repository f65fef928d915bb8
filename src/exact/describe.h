#pragma once

#include <vector>

#include "exact/renderer.h"
#include "exact/tile.h"

namespace sheer::exact {

/// The fragments of one pixel of a tile that was rasterised plainly, from front to back.
std::vector<PixelFragment> describe_pixel(const Frame& frame, const Tile& tile, int pixel);

}  // namespace sheer::exact
