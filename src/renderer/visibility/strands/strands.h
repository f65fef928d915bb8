#pragma once

#include <array>
#include <cstdint>

#include "base/stack.h"
#include "renderer/raster/binner.h"

namespace sheer::visibility {

/// Strands are resolved on a grid of this many cells a pixel, each with the share of it that they cover.
inline constexpr int kCellColumns = 8, kCellRows = 8;
/// The steps in which that share is measured.
inline constexpr int kCellSteps = 511;

/// The column and the row of each cell in the first two rows, which fill one vector.
alignas(32) inline constexpr std::array<std::int16_t, 16> kCellColumn{0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3, 4, 5, 6, 7};
alignas(32) inline constexpr std::array<std::int16_t, 16> kCellRow{0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1};

/// A convex quad of a ribbon, or one triangle of it.
struct StrandQuad {
  raster::BinEntry entry;
  std::array<const raster::ScreenVertex*, 4> corners;  // a side runs from the first, and from the third
  raster::DepthRange range{};
  std::int8_t partner = 0;  // as in `Ribbons`
  bool clockwise = false;
};

/// A quad that is set up for one tile. It lies between two sides and between two ends.
struct alignas(32) Strand {
  // For each side and each end, a function that rises by `kCellSteps` across a cell. These give it at a pixel's first
  // cell, from the pixel's top left corner.
  std::array<float, 4> dx, dy, origin;
  std::array<float, 4> least_clear;  // from this value there on, an end leaves all of the pixel
  std::array<std::int16_t, 4> per_column, per_row;
  alignas(32) std::array<std::array<std::int16_t, kCellColumns * kCellRows>, 2> in_cells;  // the sides' rise from there
};

/// A strand in one pixel. Each of its 16-bit numbers is stored twice, in both halves of a word.
struct alignas(16) StrandInPixel {
  std::array<std::int32_t, 4> edges;  // at the first cell
  std::uint32_t slot;                 // of its sample
  const Strand* strand;
  std::int32_t absorbs;
  std::uint32_t holds_an_end;
};

/// A worker's memory for the strands of a tile.
struct StrandBuffer {
  static constexpr std::size_t kMostStrands = 4096;
  struct Fragment {
    std::uint32_t strand, slot;
  };

  Stack<raster::BinEntry> others;  // the tile's triangles that are no strands
  Stack<StrandQuad> quads;
  raster::DepthRange range{};  // of them all
  Stack<Strand> strands;

  // Each pixel has a row of `stride` places in these two. A key is a depth, in steps, with room below it for a place in
  // the row.
  std::size_t stride = 0;
  std::array<std::uint32_t, raster::kTilePixels> ends;
  Stack<std::int32_t> keys;
  Stack<Fragment> fragments;
  int place_bits = 0;
  std::int32_t tie = 0;  // keys that differ by less are coplanar

  std::size_t first_batch = 0;   // the strands' samples are in the batches from this one on
  Stack<float> alphas, weights;  // of those samples, by slot
  Stack<std::int32_t> sorted;    // of one pixel
  Stack<StrandInPixel> placed;
};

}  // namespace sheer::visibility
