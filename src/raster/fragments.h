#pragma once

#include <cstdint>

#include "raster/tile.h"
#include "simd/lanes.h"

namespace sheer::raster {

/// Points on triangles of one instance in one tile. The caller pads every array to a multiple of `kMaxLanes` with valid
/// entries. Runs of one triangle are the cheapest.
struct alignas(64) Fragments {
  Lane<float> x, y;              // in pixels from the tile's corner; may lie a little outside the triangle
  Lane<float> side;              // of the square around that point that textures are averaged over: 1 for a whole pixel
  Lane<std::uint32_t> triangle;  // indices into `triangles`
  const raster::TileTriangle* triangles = nullptr;
  int count = 0;
  int tile_left = 0, tile_top = 0;  // in the image
};

}  // namespace sheer::raster
