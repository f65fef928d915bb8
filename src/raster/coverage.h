#pragma once

#include "raster/binner.h"

namespace sheer::raster {

/// The tile's pixels whose point at (offset_x, offset_y), each in [0, 1), is inside the triangle. A point on a shared
/// edge belongs to exactly one neighbour: the right-hand or the lower one.
Mask cover_points(const TileTriangle& triangle, float offset_x, float offset_y);

/// The tile's pixels that the triangle may touch: all that it does, and hardly any other.
Mask touch_pixels(const TileTriangle& triangle);

}  // namespace sheer::raster
