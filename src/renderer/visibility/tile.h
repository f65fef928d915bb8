#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "base/stack.h"
#include "renderer/raster/binner.h"
#include "renderer/raster/samples.h"
#include "renderer/visibility/a_buffer.h"
#include "renderer/visibility/coplanarity.h"
#include "renderer/visibility/fragment_shader.h"
#include "renderer/visibility/layer_buffer.h"
#include "renderer/visibility/path_counts.h"
#include "renderer/visibility/prepared_instance.h"
#include "renderer/visibility/strands.h"

namespace sheer::visibility {

using raster::kPixels;
using raster::kTilePixels;
using raster::kTileSide;
using raster::Mask;

/// Less than this of what lies behind cannot show in an 8-bit picture, nor by more than 4 in a 16-bit one.
inline constexpr float kLeastTransmittance = 1.0F / 16384;

/// What every tile of one view reads.
struct TileInputs {
  const raster::Binner* binner = nullptr;
  const FragmentShader* shader = nullptr;
  std::span<const PreparedInstance> instances;
  std::span<const FadedGroup> groups;
  bool plain = false;     // takes no shortcut: every triangle in every pixel is shaded, and every sample sorted
  bool backdrop = false;  // leaves out the nearest refracting surface, and all that is in front of it
  bool deferred = false;  // shades no colour: every fragment that gets a weight goes to `Tile::visible`
};

/// A triangle of a tile, before it is set up.
struct BinnedTriangle {
  raster::BinEntry entry;
  raster::Corners corners;
  raster::DepthRange range;  // within the tile
  geometry::Adjacency::Triangle adjacency;
  std::uint32_t index;
  raster::Shape shape;
};

/// The triangles of one connected component of a mesh (see `Adjacency`) that touch one tile.
struct Patch {
  std::uint32_t first, count;  // in `Tile::binned_triangles`
  std::uint32_t instance;
  float nearest, farthest;
  bool curved;
  bool smooth;  // a pixel that none of its borders crosses can take one fragment for all of its triangles there
};

/// A flat patch, with bounds on its planes' inverse depth at the tile's corners.
struct PlanarLayer {
  Patch patch;
  AtCorners front, back;
  Coplanarity coplanarity;
  raster::Plane inverse_depth;  // of one of its triangles, as is the tolerance
  float tolerance;
  bool ends_run;  // it and all before it in the list lie in front of all after it
};

enum class FragmentKind : std::uint8_t {
  translucent,  // shaded
  tinted,       // shaded, and the entry after its colour holds its transmittance for each channel
  opaque,       // shaded
  unshaded,     // opaque, and shaded only once it has a weight
};

enum class Outline : std::uint8_t {
  whole,
  triangle,  // what its triangle covers of the pixel
  pair,      // what its triangle and the next one cover, which share an edge and a colour
  other,
};

/// An entry of the A-buffer: a triangle, or a smooth surface, in one pixel, with a mask of the samples that it covers.
struct alignas(64) Fragment {
  Mask samples;
  float nearest, farthest;        // bounds on its inverse depth, widened by the triangle's tolerance
  std::uint32_t triangle, color;  // in `Tile::triangles` and `Tile::shaded_colors`
  FragmentKind kind;
  Outline outline;
  bool is_opaque() const { return kind >= FragmentKind::opaque; }
};

/// A pixel's fragments are sorted from front to back by `bound`, the greatest inverse depth that each may have.
struct SortKey {
  float bound;
  std::uint32_t fragment;
};

struct RankedFragment {
  std::uint64_t rank;
  std::uint32_t fragment;
  float inverse_depth, tolerance;  // at the pixel's centre
};

/// Where to shade a part of a pixel, and the side of a square of its area.
struct ShadingPoint {
  float x, y, side;
};

/// A fragment that has its weight in the pixel, and is still to be shaded.
struct VisibleFragment {
  PremulRgba weight;
  ShadingPoint point;
  std::uint32_t triangle, pixel;
  float opacity;
};

// Scratch memory of `Transmittance`, `PairwiseCorrection` and `SampleNetwork`.
using SampleValues = std::array<std::int16_t, raster::kSamples>;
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
  int x = 0, y = 0;                        // in tiles
  Mask wanted{};                           // the pixels to draw: a rectangle
  Stack<raster::BinEntry> wanted_entries;  // those that reach it, if the tile is shared among workers

  Stack<BinnedTriangle> binned_triangles;  // by patch
  Stack<Patch> patches;                    // by their nearest points, from front to back
  Stack<PlanarLayer> planar_layers;        // of one group of patches that overlap in depth

  Stack<raster::TileTriangle> triangles;
  Stack<float> tolerances;  // of each triangle
  Stack<PremulRgba> shaded_colors;
  std::array<Stack<Fragment>, kTilePixels> fragments;
  LayerBuffer layers;
  PathCounts paths;
  FragmentKind least_deferred = FragmentKind::unshaded;  // fragments of this kind and later ones go to `visible`
  bool has_tint = false, has_refraction = false, has_faded = false, has_parts = false;

  /// For each pixel, an inverse depth behind which nothing can show.
  alignas(64) std::array<float, kTilePixels> occlusion_depths;

  Stack<SortKey> order, unsorted;  // of one pixel
  Stack<RankedFragment> ranked;
  alignas(64) std::array<SampleValues, 3> sample_values;
  Stack<LayerBlock> layer_blocks;
  Stack<SampleKeys> sample_keys;

  StrandBuffer strands;

  Stack<VisibleFragment> visible;
  Stack<std::uint32_t> visible_starts, visible_order;  // by triangle

  /// What lies behind the tile at first; its picture at the end.
  alignas(64) std::array<PremulRgba, kTilePixels> colors;

  raster::Fragments batch;
  material::Colors shaded;
};

inline std::span<const BinnedTriangle> triangles_of(const Tile& tile, const Patch& patch) {
  return {tile.binned_triangles.begin() + patch.first, patch.count};
}

/// A difference in the triangle's inverse depth this small may be rounding alone.
inline float tolerance_of(const TileInputs& inputs, const raster::TileTriangle& triangle) {
  // Vertices are snapped to 1/4096 pixel, and inverse depth is rounded to float a few times.
  constexpr float kSnapPixels = 1.5F / 4096, kDepthRounding = 4e-7F;
  const raster::Projection& projection = inputs.binner->projection();
  const float slope = std::abs(triangle.inverse_depth.dx) + std::abs(triangle.inverse_depth.dy);
  const float inverse_depth = std::min(triangle.nearest, triangle.inverse_depth.at(8, 8) + 8 * slope);
  const float per_unit = projection.orthographic() ? 1 : inverse_depth;
  const float moved = inputs.instances[triangle.instance].position_error * per_unit;
  return inverse_depth * kDepthRounding + moved * per_unit +
         slope * (kSnapPixels + moved * static_cast<float>(projection.pixels_per_unit()));
}

// The stages of a tile, in order. Together they are an A-buffer (Carpenter, "The A-buffer, an antialiased hidden
// surface method", 1984) that holds one tile at a time.

/// Fills `binned_triangles` and `patches`.
void find_patches(const TileInputs& inputs, std::span<const raster::BinEntry> entries, Tile& tile);

/// Makes the fragments, and shades those whose colour the resolve needs.
void rasterize(const TileInputs& inputs, Tile& tile);

/// Gives each fragment its weight. Those that are shaded already are composited over `colors` at once; the others are
/// listed in `visible`.
void resolve(const TileInputs& inputs, Tile& tile);

/// Shades `visible`, and adds each to `colors` by its weight.
void shade_visible(const TileInputs& inputs, Tile& tile);

// Hair and fur have stages of their own, with no masks. A strand covers a share of each cell of a pixel, and strands
// take one order in all of it.

/// Fills `strands.quads` and `strands.others`. Fails unless there are strands, all narrow and in front of the others.
bool find_strands(const TileInputs& inputs, std::span<const raster::BinEntry> entries, Tile& tile);

/// Lists the strands of each pixel, with their colours.
void make_strands(const TileInputs& inputs, Tile& tile);

/// Composites them over `colors`.
void resolve_strands(Tile& tile);

/// The fragments of one pixel of a tile that was rasterised plainly, from front to back.
std::vector<PixelFragment> describe_pixel(const TileInputs& inputs, const Tile& tile, int pixel);

/// `tile.visible`, for a film.
std::vector<film::VisiblePoint> visible_points(const TileInputs& inputs, const Tile& tile);

/// Shades each of those by itself, which uses up `visible` and `colors`.
void color_points(const TileInputs& inputs, Tile& tile, std::span<film::VisiblePoint> points);

}  // namespace sheer::visibility
