#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "renderer/raster/samples.h"

namespace sheer::visibility {

/// A cut-out's texture is read at 32 taps a pixel, each for eight samples. Tap 8b + i is the bth of rows 2i and 2i + 1.
struct Taps {
  alignas(32) std::array<float, 32> x, y;  // from the pixel's centre
  alignas(32) std::array<float, 32> column;
};

/// These taps test the alpha itself. Each lies on one of the eight samples of half a row, and decides for them all.
inline constexpr Taps kRowTaps = [] {
  Taps taps{};
  for (int tap = 0; tap < 32; ++tap) {
    const int byte = tap / 8, row = 2 * (tap % 8) + byte / 2;
    // Three columns on in each row makes a nearly hexagonal lattice.
    taps.column[tap] = static_cast<float>(8 * (byte % 2) + 3 * row % 8);
    taps.x[tap] = raster::sample_x(taps.column[tap], static_cast<float>(row)) - 0.5F;
    taps.y[tap] = raster::sample_y(taps.column[tap], static_cast<float>(row)) - 0.5F;
  }
  return taps;
}();

/// For the map, a tap stands for a block of 4x2 samples. These lie in those columns of their blocks, in even and odd
/// rows of blocks.
constexpr Taps block_taps(float even_column, float odd_column, float row_in_block) {
  Taps taps{};
  for (int tap = 0; tap < 32; ++tap) {
    const int across = tap / 8, down = tap % 8;
    const float column = static_cast<float>(4 * across) + (down % 2 == 0 ? even_column : odd_column);
    const float row = static_cast<float>(2 * down) + row_in_block;
    taps.x[tap] = raster::sample_x(column, row) - 0.5F, taps.y[tap] = raster::sample_y(column, row) - 0.5F;
  }
  return taps;
}
inline constexpr Taps kBlockTaps = block_taps(0.65F, 2.35F, 0.5F);

/// These have twice as many taps, as two sets of 32. The smooth sets lie between each other, and the dense ones have a
/// tap in every row and column of samples.
inline constexpr std::array<Taps, 2> kSmoothTaps{kBlockTaps, block_taps(2.35F, 0.65F, 0.5F)};
inline constexpr std::array<Taps, 2> kDenseTaps{block_taps(0, 3, 0), block_taps(2, 1, 1)};

/// A tap reads the one cell that it lies in. Regular taps would beat against the steps between the cells, so each is
/// moved by its own part of a cell. The four taps of any row or column together read what a bilinear filter would.
struct CellShifts {
  alignas(32) std::array<float, 32> u, v;
};
/// Cells that are finer than the texels have steps too small to matter. Both tables also round down.
inline constexpr CellShifts kNoShifts = [] {
  CellShifts shifts{};
  shifts.u.fill(-0.5F), shifts.v.fill(-0.5F);
  return shifts;
}();
inline constexpr CellShifts kCellShifts = [] {
  constexpr std::array<float, 4> kParts{-0.375F, 0.125F, 0.375F, -0.125F};
  CellShifts shifts{};
  for (int tap = 0; tap < 32; ++tap) {
    const int across = tap / 8, down = tap % 8;
    shifts.u[tap] = kParts[(across + down / 2) % 4] - 0.5F,
    shifts.v[tap] = kParts[(across + 3 * (down / 2) + 2 * down + 1) % 4] - 0.5F;
  }
  return shifts;
}();

/// The level that is read has cells at most this wide. Each holds the mean of 3x3, so that is about a tap's share.
inline constexpr float kPixelsPerCell = 0.1F;
/// The greatest ratio of a footprint's length to its width that the choice of a level allows for.
inline constexpr float kMostStretch = 8;
/// With fewer of the finest level's cells across a pixel, their steps would show.
inline constexpr float kLeastCellsPerPixel = 4;

/// Any 32 entries in a row serve the taps of one pixel.
struct Noise {
  static constexpr int kOffsets = 1024;
  std::array<std::uint8_t, kOffsets + 32> dither;  // 0 to 31: where the rounding of the shares starts
  std::array<std::uint8_t, kOffsets + 32> start;   // 0 to 7
};

inline constexpr Noise kNoise = [] {
  Noise noise{};
  std::uint64_t state = 1;
  for (std::size_t i = 0; i < noise.start.size(); ++i) {
    state = state * 6364136223846793005U + 1442695040888963407U;
    noise.dither[i] = static_cast<std::uint8_t>(state >> 40 & 31);
    noise.start[i] = static_cast<std::uint8_t>(state >> 61);
  }
  return noise;
}();

/// Hashes a place in a texture, given in texels, to an offset into `kNoise`.
inline std::size_t noise_offset(float u, float v) {
  // The sum's low bits count whole texels, with no conversion that could overflow.
  const auto texel = [](float t) { return std::bit_cast<std::uint32_t>(t + 0x1.8p23F); };
  return (texel(u) * 0x9e3779b1U + texel(v) * 0x85ebca77U) / (0x100000000U / Noise::kOffsets);
}

}  // namespace sheer::visibility
