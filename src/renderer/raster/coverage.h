#pragma once

#include "renderer/raster/binner.h"

namespace sheer::raster {

/// The tile's pixels whose point at (offset_x, offset_y), each in [0, 1), is inside the triangle. A point on a shared
/// edge belongs to exactly one neighbour: the right-hand or the lower one.
Mask cover_points(const TileTriangle& triangle, float offset_x, float offset_y);

/// The tile's pixels that the triangle may touch: all that it does, and hardly any other.
Mask touch_pixels(const TileTriangle& triangle);

/// An inverse depth in front of which the tile's triangles cover every sample of its first `width` by `height` pixels;
/// 0 if they leave any.
float covering_depth(const Binner& binner, int tile_x, int tile_y, int width, int height);

}  // namespace sheer::raster
