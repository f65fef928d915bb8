#pragma once

#include "renderer/raster/binner.h"

namespace sheer::raster {

/// A triangle with only its edges and its bounds.
TileTriangle outline_of(const Corners& corners, int tile_x, int tile_y);

/// Which of pixel (x, y)'s 256 samples are inside the triangle. Neighbours neither leak nor overlap.
Mask cover_samples(const TileTriangle& triangle, int x, int y);

}  // namespace sheer::raster
