#pragma once

#include <algorithm>
#include <span>

#include "realtime/layers/coverage.h"
#include "realtime/layers/draw.h"
#include "sheer/image.h"

namespace sheer::layers {

/// One thread's working memory.
struct Tile {
  /// Premultiplied, with each channel of a row in an array of its own. The padding spreads a column over the cache.
  struct alignas(64) Row {
    float channels[4][kTileWidth];
    float padding[kGroup];
    float* operator[](int channel) { return channels[channel]; }
    const float* operator[](int channel) const { return channels[channel]; }
  };

  PixelBox box;
  alignas(64) Row rows[kTileHeight]{};  // clear between tiles
  alignas(64)
      PremulRgba samples[std::max(kTileWidth, kTileHeight* kGroup / 4)];  // a row of an image, or a column of its bytes
  Coverage coverage;
};

/// Runs `draws`, each of which meets the tile's box, and streams the result into `out`: another thread may read it
/// after `hwy::FlushStream`. Returns how many pixels were blended, in whole vectors.
std::uint64_t compose_tile(std::span<const Draw* const> draws, Tile& tile, Image& out);

}  // namespace sheer::layers
