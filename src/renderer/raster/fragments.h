#pragma once

#include <cstdint>

#include "base/lanes.h"
#include "renderer/raster/tile.h"

namespace sheer::raster {

/// Points on triangles of one instance in one tile. The caller pads every array to a multiple of `kMaxLanes` with valid
/// entries. Runs of one triangle are the cheapest.
struct alignas(64) Fragments {
  BatchArray<float> x, y;  // in pixels from the tile's corner; may lie a little outside the triangle
  BatchArray<float> side;  // of the square around that point that textures are averaged over: 1 for a whole pixel
  BatchArray<std::uint32_t> triangle;  // indices into `triangles`
  const raster::TileTriangle* triangles = nullptr;
  int count = 0;
  int tile_left = 0, tile_top = 0;  // in the image
};

}  // namespace sheer::raster
