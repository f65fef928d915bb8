#pragma once

#include <vector>

#include "renderer/visibility/a_buffer.h"
#include "renderer/visibility/tile.h"

namespace sheer::visibility {

/// The fragments of one pixel of a tile that was drawn by the plain method, from front to back.
std::vector<PixelFragment> describe_pixel(const TileInputs& inputs, Tile& tile, int pixel);

}  // namespace sheer::visibility
