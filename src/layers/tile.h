#pragma once

#include <span>

#include "layers/coverage.h"
#include "layers/draw.h"
#include "sheer/image.h"

namespace sheer::layers {

/// One thread's working memory.
struct Tile {
  /// Premultiplied, with each channel of a row in an array of its own. The padding spreads a column over the cache.
  using Row = float[4][kTileWidth + kGroup];

  PixelBox box;
  alignas(64) Row rows[kTileHeight];
  alignas(64) PremulRgba samples[kTileWidth];  // one row of an image, filtered
  Coverage coverage;
};

/// Clears the tile, runs `draws`, each of which meets its box, and writes it into `out`.
/// Returns how many pixels were blended, in whole vectors.
std::uint64_t compose_tile(std::span<const Draw* const> draws, Tile& tile, Image& out);

}  // namespace sheer::layers
