#pragma once

#include <array>
#include <cstdint>

#include "base/lanes.h"
#include "base/stack.h"
#include "renderer/raster/tile.h"

namespace sheer::visibility {

/// The layer of one rank in each pixel of a packet.
struct alignas(32) PacketLayer {
  std::array<float, kMaxLanes> bound;  // by which they are sorted: `nearest`, rounded up
  std::array<float, kMaxLanes> nearest, farthest, r, g, b, a;
  std::array<std::uint32_t, kMaxLanes> triangle, color;
};

/// What more it needs where layers overlap in depth.
struct alignas(32) PacketPlane {
  std::array<float, kMaxLanes> centre, dx, dy, tolerance;
  std::array<std::uint32_t, kMaxLanes> instance, index;
  std::array<float, kMaxLanes> gain;  // of its weight
  // Of the layers that cross it: their alphas; each times the lesser part of the pixel; and each times that again.
  std::array<float, kMaxLanes> crossing, crossed, by_pairs;
};

/// The translucent fragments that fill their pixels. Row n holds the nth of each pixel, so that a vector of pixels
/// reads them side by side.
struct LayerBuffer {
  static constexpr int kMostRows = 1024;
  static constexpr int kStride = raster::kTilePixels + 16;  // no power of two, or all rows would share a cache line
  static int place(int row, int pixel) { return row * kStride + pixel; }

  struct Layer {
    float nearest, farthest;
    std::uint32_t triangle, color;
  };

  alignas(64) std::array<std::int32_t, raster::kTilePixels> counts;
  int rows = 0;  // no count is above it; if it is 0, they hold nothing
  Stack<Layer> layers;
  Stack<float> nearest;

  Stack<PacketLayer> sorted;
  Stack<PacketPlane> planes;
};

}  // namespace sheer::visibility
