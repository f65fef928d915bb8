#pragma once

#include <array>

#include "renderer/raster/tile.h"

namespace sheer::engine {

/// For kernels to load. Highway's `Iota` goes through memory one lane at a time, and stalls the load that follows.
inline constexpr std::array<float, raster::kTileSide> kColumnNumbers{0, 1, 2,  3,  4,  5,  6,  7,
                                                                     8, 9, 10, 11, 12, 13, 14, 15};

using TileAreas = std::array<float, raster::kTilePixels>;

/// Finds the share of each of the tile's pixels that the triangle covers, to within a thousandth, at its vertices too.
/// Returns the pixels where that is more than rounding error; only theirs are set in `areas`.
raster::Mask cover_areas(const raster::TileTriangle& triangle, TileAreas& areas);

}  // namespace sheer::engine
