#pragma once

#include "raster/binner.h"

namespace sheer::raster {

/// A triangle with only its edges and its bounds.
TileTriangle outline_of(const Corners& corners, int tile_x, int tile_y);

/// The tile's pixels whose point at (offset_x, offset_y), each in [0, 1), is inside the triangle. A point on a shared
/// edge belongs to exactly one neighbour: the right-hand or the lower one.
Mask cover_points(const TileTriangle& triangle, float offset_x, float offset_y);

/// The tile's pixels that the triangle may touch: all that it does, and hardly any other.
Mask touch_pixels(const TileTriangle& triangle);

/// Which of pixel (x, y)'s 256 samples are inside the triangle. Neighbours neither leak nor overlap.
Mask cover_samples(const TileTriangle& triangle, int x, int y);

}  // namespace sheer::raster
