#pragma once

#include <array>
#include <cstdint>

#include "raster/tile.h"

namespace sheer::shade {

inline constexpr int kBatchSize = 256;
inline constexpr int kMaxLanes = 8;  // of floats, in any kernel

template <class T>
using Lane = std::array<T, kBatchSize>;

/// Points on triangles of one draw in one tile. The caller pads every array to a multiple of `kMaxLanes` with valid
/// entries. Runs of one triangle are the cheapest.
struct alignas(64) Fragments {
  Lane<float> x, y;              // in pixels from the tile's corner; may lie a little outside the triangle
  Lane<float> side;              // of the square around that point that textures are averaged over: 1 for a whole pixel
  Lane<std::uint32_t> triangle;  // indices into `triangles`
  const raster::TileTriangle* triangles = nullptr;
  int count = 0;
  int tile_left = 0, tile_top = 0;  // in the image
};

/// In the view's blending space. Under `Output::layer` a fragment turns what is behind it into
/// `(r, g, b, a) + (transmit, mean of transmit) * behind`.
struct alignas(64) Colors {
  Lane<float> r, g, b, a;
  std::array<Lane<float>, 3> transmit;  // written only if `Traits::tinted`; otherwise it is 1 - a
};

enum class Output {
  // Premultiplied, with the alpha mode, `blend_amount`, `fade` and glass applied. A cut-out has alpha 1: which part of
  // the pixel it covers is the caller's business. A material's own passes are folded into the form above.
  layer,
  // What an engine's pixel shader returns: straight colour, and the alpha that an alpha test would see (1 if the
  // material is opaque and has no passes). `blend_amount` and `fade` are the caller's to apply. Glass is thin and grey.
  straight,
};

}  // namespace sheer::shade
