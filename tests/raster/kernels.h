#pragma once

#include "renderer/raster/binner.h"

namespace sheer::raster {

/// What a triangle covers of a tile, as a block of triangles finds it.
struct Coverage {
  Mask centres, reached;
  std::array<Mask, kTilePixels> samples;
  TileTriangle planes;
};
Coverage cover_in_block(const Corners& corners, int lane, int tile_x, int tile_y, bool is_orthographic);

/// Which of pixel (x, y)'s 256 samples are inside the triangle. Neighbours neither leak nor overlap.
Mask cover_samples(const TileTriangle& triangle, int x, int y);

}  // namespace sheer::raster
