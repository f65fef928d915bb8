#pragma once

#include <array>
#include <cstdint>

#include "renderer/raster/binner.h"

namespace sheer::raster {

/// Eight triangles that are set up together for one tile, with one array for each of their numbers. Places are in
/// pixels from the tile's top left corner.
struct alignas(64) TriangleBlock {
  static constexpr int kSize = 8;
  template <class T>
  using Each = std::array<T, kSize>;

  struct Planes {
    Each<float> dx, dy, origin;
    Plane operator[](int i) const { return {dx[i], dy[i], origin[i]}; }
  };

  /// These are the numbers of `Edge` and of `HalfPlane`. A level edge has a slope so steep that it acts as one.
  struct Edges {
    Each<float> x, y, dx_dy, top, bottom;
    Each<float> reach;              // along a row, to the centre of the last pixel outside it that it crosses
    Each<std::int32_t> pixel_flip;  // all ones if the triangle lies after it
    Planes count;
    Each<float> count_per_row;
    Each<std::int32_t> sample_flip;
  };

  void set_corners(int i, const Corners& corners) {
    for (int c = 0; c < 3; ++c)
      x[c][i] = corners[c]->x, y[c][i] = corners[c]->y, depth[c][i] = corners[c]->inverse_depth;
  }

  std::array<Each<std::int32_t>, 3> x, y;  // of the corners, as in `ScreenVertex`
  std::array<Each<float>, 3> depth;

  // `set_up_block` fills the rest.
  std::array<Edges, 3> edges;
  Planes inverse_depth, denominator, weight1, weight2;
  Each<float> nearest, farthest;
  Each<float> area;   // doubled, and positive if the corners run clockwise
  Each<float> width;  // about its height over its longest side
};

}  // namespace sheer::raster
