#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/stack.h"
#include "exact/surface.h"
#include "raster/binner.h"
#include "shade/shader.h"

namespace sheer::exact {

using raster::kTilePixels;
using raster::kTileSide;
using raster::Mask;

/// Of a tile's pixels.
struct Centres {
  alignas(32) std::array<float, kTilePixels> x, y;
};
inline constexpr Centres kCentres = [] {
  Centres centres{};
  for (int y = 0; y < kTileSide; ++y) {
    for (int x = 0; x < kTileSide; ++x)
      centres.x[y * kTileSide + x] = x + 0.5F, centres.y[y * kTileSide + x] = y + 0.5F;
  }
  return centres;
}();

/// What every tile of a frame reads.
struct Frame {
  const raster::Binner* binner = nullptr;
  const shade::Shader* shader = nullptr;
  std::span<const Surface> surfaces;
  bool plain = false;     // takes no shortcut: every triangle in every pixel is shaded, and every sample sorted
  bool backdrop = false;  // leaves out the nearest refracting surface, and all that is in front of it
};

/// The triangles of one sheet (see `Links`) in one tile.
struct Patch {
  std::uint32_t first, count;  // in `Tile::entries`
  std::uint32_t draw;
  float nearest, farthest;
  bool curved;
  bool smooth;  // a pixel that none of its borders crosses can take one fragment for all of its triangles there
};

enum class Finish : std::uint8_t {
  translucent,  // its paint is its colour
  tinted,       // the same, and the next paint is its transmittance
  opaque,       // its paint is its colour
  unshaded,     // opaque; its paint gathers its weight for each channel, and it is shaded if it gets any
};

/// A triangle, or a smooth surface, in one pixel.
struct Fragment {
  static constexpr std::uint32_t kWhole = 0;

  float nearest, farthest;  // bounds on its nearness, widened by the triangle's tolerance
  std::uint32_t triangle, mask, paint;
  std::uint8_t pixel;
  Finish finish;
  bool is_opaque() const { return finish >= Finish::opaque; }
};

/// A fragment's place in its pixel's list, which runs from front to back by `bound`: none of it is nearer than that.
struct Place {
  float bound;
  std::uint32_t fragment;
};

/// A worker's memory for the tile that it is drawing.
struct Tile {
  int x = 0, y = 0;  // in tiles

  Stack<raster::BinEntry> entries;  // by patch
  Stack<Patch> patches;             // by their nearest points, from front to back

  Stack<raster::TileTriangle> triangles;
  Stack<float> tolerances;  // of each triangle: a difference in nearness this small may be rounding alone
  Stack<Fragment> fragments;
  Stack<Mask> masks;  // the first is `Fragment::kWhole`
  Stack<PremulRgba> paints;
  bool has_tint = false, has_unshaded = false, has_refraction = false;

  /// In each pixel, all that has less nearness than this is hidden.
  alignas(64) std::array<float, kTilePixels> walls;
  /// The samples that opaque fragments cover so far, and a nearness that they all reach.
  std::array<Mask, kTilePixels> cover;
  std::array<float, kTilePixels> cover_nearness;

  Stack<Place> places;  // by pixel
  Stack<Place> order;   // of one pixel

  /// What lies behind the tile at first; its picture at the end.
  alignas(64) std::array<PremulRgba, kTilePixels> colors;

  shade::Fragments batch;
  shade::Colors shaded;
};

// The stages of a tile, in order.

/// Fills `entries` and `patches`.
void find_patches(const Frame& frame, Tile& tile);

/// Makes the fragments, and shades those whose colour the resolve needs.
void rasterize(const Frame& frame, Tile& tile);

/// Puts each pixel's fragments in depth order, and composites them over `colors`, but for the unshaded ones.
void resolve(const Frame& frame, Tile& tile);

/// Adds the unshaded fragments that show.
void shade_visible(const Frame& frame, Tile& tile);

}  // namespace sheer::exact
