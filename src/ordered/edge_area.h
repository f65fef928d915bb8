#pragma once

#include <array>

#include "raster/tile.h"

namespace sheer::ordered {

using TileAreas = std::array<float, raster::kTilePixels>;

/// Finds the share of each of the tile's pixels that the triangle covers, to within a thousandth, at its vertices too.
/// Returns the pixels where that is more than rounding error; only theirs are set in `areas`.
raster::Mask cover_areas(const raster::TileTriangle& triangle, TileAreas& areas);

}  // namespace sheer::ordered
