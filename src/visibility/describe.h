#pragma once

#include <vector>

#include "visibility/a_buffer.h"
#include "visibility/tile.h"

namespace sheer::visibility {

/// The fragments of one pixel of a tile that was rasterised plainly, from front to back.
std::vector<PixelFragment> describe_pixel(const TileInputs& inputs, const Tile& tile, int pixel);

/// `tile.visible`, for a film.
std::vector<film::VisiblePoint> visible_points(const TileInputs& inputs, const Tile& tile);

}  // namespace sheer::visibility
