#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/stack.h"
#include "raster/binner.h"
#include "raster/samples.h"
#include "shade/shader.h"
#include "visibility/surface.h"
#include "visibility/tie.h"

namespace sheer::visibility {

using raster::kTilePixels;
using raster::kTileSide;
using raster::Mask;

/// Less than this of what lies behind cannot show in an 8-bit picture, nor by more than 4 in a 16-bit one.
inline constexpr float kLeastTransmittance = 1.0F / 16384;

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

/// What every tile of a frame reads.
struct Frame {
  const raster::Binner* binner = nullptr;
  const shade::Shader* shader = nullptr;
  std::span<const Surface> surfaces;
  bool plain = false;     // takes no shortcut: every triangle in every pixel is shaded, and every sample sorted
  bool backdrop = false;  // leaves out the nearest refracting surface, and all that is in front of it
};

/// A triangle of a tile, before it is set up.
struct Member {
  raster::BinEntry entry;
  raster::Corners corners;
  raster::NearnessRange range;  // within the tile
  world::Links::Triangle links;
  std::uint32_t index;
  raster::Shape shape;
};

/// The triangles of one sheet (see `Links`) in one tile.
struct Patch {
  std::uint32_t first, count;  // in `Tile::members`
  std::uint32_t draw;
  float nearest, farthest;
  bool curved;
  bool smooth;  // a pixel that none of its borders crosses can take one fragment for all of its triangles there
};

/// A flat patch, with bounds on its planes' nearness at the tile's corners.
struct Slant {
  Patch patch;
  AtCorners front, back;
  Tie tie;
  raster::Plane nearness;  // of one of its triangles, as is the tolerance
  float tolerance;
  bool ends_group;  // it and all before it are in front of all after it
};

enum class Finish : std::uint8_t {
  translucent,  // its paint is its colour
  tinted,       // the same, and the next paint is its transmittance
  opaque,       // its paint is its colour
  unshaded,     // opaque, and shaded only if some of it shows
};

enum class Outline : std::uint8_t {
  whole,
  triangle,  // what its triangle covers of the pixel
  pair,      // what its triangle and the next one cover, which share an edge and a colour
  other,
};

/// A triangle, or a smooth surface, in one pixel.
struct alignas(64) Fragment {
  Mask samples;
  float nearest, farthest;  // bounds on its nearness, widened by the triangle's tolerance
  std::uint32_t triangle, paint;
  Finish finish;
  Outline outline;
  bool is_opaque() const { return finish >= Finish::opaque; }
};

/// A fragment's place in its pixel's order, which runs from front to back by `bound`: none of it is nearer than that.
struct Place {
  float bound;
  std::uint32_t fragment;
};

struct RankedFragment {
  std::uint64_t rank;
  std::uint32_t fragment;
};

/// Where to shade a part of a pixel, and the side of a square of its area.
struct Spot {
  float x, y, side;
};

/// What shows of an unshaded fragment.
struct Glimpse {
  PremulRgba weight;
  Spot spot;
  std::uint32_t triangle, pixel;
};

// Scratch memory of `Transmittance`, `Exchange` and `SampleNetwork`.
using Grades = std::array<std::int16_t, raster::kSamples>;
struct alignas(32) LayerBlock {
  static constexpr int kSize = 8;
  using Field = std::array<float, kSize>;
  Field bound, centre, dx, dy, tolerance, alpha, gain;
};
struct alignas(32) SampleKeys {
  std::array<std::int32_t, 8> lanes;
};

/// A worker's memory for the tile that it is drawing.
struct Tile {
  int x = 0, y = 0;  // in tiles
  Mask wanted{};     // the pixels to draw

  Stack<Member> members;  // by patch
  Stack<Patch> patches;   // by their nearest points, from front to back
  Stack<Slant> slants;    // of one cluster

  Stack<raster::TileTriangle> triangles;
  Stack<float> tolerances;  // of each triangle
  Stack<PremulRgba> paints;
  std::array<Stack<Fragment>, kTilePixels> fragments;
  bool has_tint = false, has_refraction = false;

  /// In each pixel, all that has less nearness than this is hidden.
  alignas(64) std::array<float, kTilePixels> walls;

  Stack<Place> order, unsorted;  // of one pixel
  Stack<RankedFragment> ranked;
  alignas(64) std::array<Grades, 3> grades;
  Stack<LayerBlock> layers;
  Stack<SampleKeys> sample_keys;

  Stack<Glimpse> glimpses;
  Stack<std::uint32_t> glimpse_starts, glimpse_order;  // by triangle

  /// What lies behind the tile at first; its picture at the end.
  alignas(64) std::array<PremulRgba, kTilePixels> colors;

  raster::Fragments batch;
  material::Colors shaded;
};

inline std::span<const Member> members_of(const Tile& tile, const Patch& patch) {
  return {tile.members.begin() + patch.first, patch.count};
}

/// A difference in the triangle's nearness this small may be rounding alone.
inline float tolerance_of(const Frame& frame, const raster::TileTriangle& triangle) {
  // Vertices are snapped to 1/4096 pixel, and nearness is rounded to float a few times.
  constexpr float kSnapPixels = 1.5F / 4096, kNearnessRounding = 4e-7F;
  const raster::Projection& projection = frame.binner->projection();
  const float slope = std::abs(triangle.nearness.dx) + std::abs(triangle.nearness.dy);
  const float nearness = std::min(triangle.nearest, triangle.nearness.at(8, 8) + 8 * slope);
  const float per_unit = projection.orthographic() ? 1 : nearness;
  const float moved = frame.surfaces[triangle.draw].position_error * per_unit;
  return nearness * kNearnessRounding + moved * per_unit +
         slope * (kSnapPixels + moved * static_cast<float>(projection.pixels_per_unit()));
}

// The stages of a tile, in order.

/// Fills `members` and `patches`.
void find_patches(const Frame& frame, Tile& tile);

/// Makes the fragments, and shades those whose colour the resolve needs.
void rasterize(const Frame& frame, Tile& tile);

/// Puts each pixel's fragments in depth order, and composites them over `colors`, but for the unshaded ones,
/// which it leaves as `glimpses`.
void resolve(const Frame& frame, Tile& tile);

/// Shades the glimpses, and adds them to `colors`.
void shade_visible(const Frame& frame, Tile& tile);

}  // namespace sheer::visibility
