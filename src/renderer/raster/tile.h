#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

namespace sheer::raster {

inline constexpr int kTileSide = 16;
inline constexpr int kTilePixels = kTileSide * kTileSide;

/// Of a tile's pixels.
struct PixelPlaces {
  alignas(32) std::array<float, kTilePixels> x, y;  // of the centre
  alignas(32) std::array<float, kTilePixels> left, top;
};
inline constexpr PixelPlaces kPixels = [] {
  PixelPlaces places{};
  for (int pixel = 0; pixel < kTilePixels; ++pixel) {
    const int column = pixel % kTileSide, row = pixel / kTileSide;
    places.left[pixel] = static_cast<float>(column), places.top[pixel] = static_cast<float>(row);
    places.x[pixel] = places.left[pixel] + 0.5F, places.y[pixel] = places.top[pixel] + 0.5F;
  }
  return places;
}();

/// 16 rows of 16 bits; bit x of row y is point (x, y). The points are a tile's pixels, or one pixel's samples.
struct alignas(32) Mask {
  std::array<std::uint16_t, 16> rows;
};

alignas(32) inline constexpr std::array<std::uint16_t, 16> kRowNumbers{0, 1, 2,  3,  4,  5,  6,  7,
                                                                       8, 9, 10, 11, 12, 13, 14, 15};

/// Rows 4i to 4i + 3, the first in the lowest bits.
inline std::uint64_t word(const Mask& mask, int i) {
  static_assert(std::endian::native == std::endian::little);
  std::uint64_t bits = 0;
  std::memcpy(&bits, &mask.rows[4 * i], sizeof bits);
  return bits;
}

inline bool has(const Mask& mask, int x, int y) { return (mask.rows[y] >> x & 1) != 0; }

/// A value that is linear on the screen. x and y are in pixels from the tile's top left corner.
struct Plane {
  float dx, dy, origin;
  float at(float x, float y) const { return origin + dx * x + dy * y; }
};

/// What shading needs of a triangle within one tile.
struct Interpolants {
  // The weights of vertices 1 and 2 at a point are `weight1 / denominator` and `weight2 / denominator`.
  Plane denominator, weight1, weight2;
  std::array<std::uint32_t, 3> vertices;  // indices into the instance's geometry
};

/// One side of a triangle within one tile, in pixels from the tile's top left corner. It runs downwards whichever
/// triangle has it, so that two neighbours compute the very same crossings.
struct Edge {
  float x, y;  // a point on it
  float dx_dy;
  float top, bottom;  // it crosses the rows in [top, bottom)
  bool inside_after;  // the triangle lies to its right or, if it is level, below it
};

/// A triangle, or a piece of a clipped one, set up for one tile.
struct TileTriangle {
  Interpolants interpolants;
  Plane inverse_depth;             // larger in front: 1/distance or, if orthographic, the distance from a far plane
  std::array<Edge, 3> edges;       // edge i joins vertices i and i + 1
  float nearest, farthest;         // the inverse depth of its vertices
  float left, top, right, bottom;  // its bounds, not cut to the tile
  std::uint32_t instance;          // index into the view's instances
  std::uint32_t index;             // among the geometry's triangles
  bool back_facing;                // with a mirroring transform allowed for
  bool blended;                    // though its fragments are opaque, which settles a tie in depth
};

}  // namespace sheer::raster
