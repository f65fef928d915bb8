#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>

#include "base/pool.h"
#include "base/stack.h"
#include "renderer/raster/binner.h"
#include "renderer/raster/samples.h"
#include "renderer/raster/triangle_block.h"
#include "renderer/visibility/fast_paths.h"
#include "renderer/visibility/prepare/prepared_instance.h"
#include "renderer/visibility/strands/strands.h"
#include "renderer/visibility/surface_buffer.h"

namespace sheer::visibility {

/// If less than this gets through, what lies behind cannot show in an 8-bit picture, nor by more than 4 in a 16-bit
/// one.
inline constexpr float kLeastTransmittance = 1.0F / 16384;

/// Patches are compared by depth before their triangles' tolerances are known. This factor is far more than any.
inline constexpr float kDepthMargin = 1 + 1e-4F;

/// Ends a linked list.
inline constexpr std::uint32_t kNoLink = ~0U;

/// What every tile of one view reads.
struct TileInputs {
  const raster::Binner* binner = nullptr;
  const OpacitySource* source = nullptr;
  const PreparedView* view = nullptr;
  Method method = Method::fast;
  bool behind_glass = false;  // leaves out the nearest refracting surface, and all that is in front of it
};

/// Columns [left, right) of rows [top, bottom) of a tile.
struct PixelBox {
  std::uint8_t left, top, right, bottom;
};

/// A triangle of a tile, before it is set up.
struct BinnedTriangle {
  raster::BinEntry entry;
  raster::Corners corners;
  const geometry::Adjacency::Triangle* adjacency;
  raster::DepthRange range;   // within the tile
  PixelBox touched, centres;  // the pixels that its bounds touch, and those whose centres they hold
  std::uint32_t next;         // in its patch
};

/// The triangles in one tile of one smooth surface: a connected part of a mesh that has no visible seam and faces one
/// way. The patch's borders are the edges at which that surface ends.
struct Patch {
  std::uint32_t first, last, count;  // a list in `Tile::binned`
  std::uint32_t instance;
  raster::Shape shape;
  PixelBox touched;
  raster::DepthRange range;
};

/// A patch that waits for its triangles to be set up.
struct QueuedPatch {
  Mask open;  // the pixels in which it may show
  const Patch* patch;
  float bound;
  std::uint32_t first, end;  // of its triangles in the queue
};

struct QueuedTriangle {
  const BinnedTriangle* binned;
  std::uint32_t borders;  // bit i says that edge i is one
};

/// Queued triangles that are set up together.
struct QueuedBlock {
  raster::TriangleBlock triangles;
  raster::TriangleBlock::Each<float> bend, nearest, position_error;  // as in `Adjacency` and `PreparedInstance`
  raster::TriangleBlock::Each<float> shading_bend;                   // `bend` if it is lit, and otherwise 0
  raster::TriangleBlock::Each<float> deviation, tolerance;           // as in `TriangleDepth`
  raster::TriangleBlock::Each<std::int32_t> is_fine_detail;          // all ones if so
};

/// What is known of the depth of a triangle that is set up. All depths are inverse, so the nearer is the greater.
struct TriangleDepth {
  raster::Plane plane;
  float deviation;  // how far its surface may curve away from the plane in a pixel for which it stands
  float tolerance;  // a difference this small may be rounding alone
  raster::DepthRange patch_range;
  std::uint32_t surface;  // fragments of the same surface in one pixel become one sample
};

/// The part of a pixel that one triangle covers, as a mask of 256 samples.
struct alignas(64) Fragment {
  Mask samples;
  float nearest, farthest;  // bounds on its depth
  float reach;              // the least `farthest` of it and of the pixel's earlier opaque fragments
  std::uint32_t triangle;
  std::uint32_t previous;  // in its pixel
  std::uint32_t sample;    // in `Tile::edge_samples`
  std::uint16_t count;     // of its samples, once they are final
  std::uint8_t pixel;
  bool opaque;
  bool stands_in;           // whether its triangle stands for its whole surface in this pixel
  std::uint16_t triangles;  // how many it is made of, or `kMany` if they were never counted
};

inline constexpr std::uint16_t kMany = 3;

/// What is known of a pixel that has fragments.
struct alignas(64) EdgePixel {
  Mask covered{};
  float reach = INFINITY;        // the least `farthest` of its opaque fragments
  std::uint32_t last = kNoLink;  // its latest fragment
  std::uint32_t sample = 0;      // its latest sample
  std::uint32_t count = 0;       // of the fragments that it has had
  bool overlaps = false;         // whether two of them cover the same sample, or one is not a plain triangle's
  bool has_dense = false;        // whether a surface from the dense layer fills what the others leave
  bool needs_sorting = false;    // whether its weights take more than a count of each fragment's samples
};

/// Marks a sample that is in no batch yet.
inline constexpr std::uint32_t kNoSlot = ~0U;

/// The fragments of one surface in one pixel.
struct alignas(64) EdgeSample {
  std::uint64_t moments;  // of its samples; see `moments_of`
  float nearest, farthest;
  std::uint32_t triangle, largest;  // that of its largest fragment, and that fragment's count
  std::uint32_t surface, pixel;
  std::uint32_t slot;       // the batch's number times `kBatchSize`, plus its place there
  bool merged;              // whether its triangle stands for others too
  std::uint16_t triangles;  // of all its fragments
  glm::vec3 weight, absorbs;
  bool is_clear = false;  // it adds no light and stops none, as on the rim of most cards, so it needs no weight
};

/// The space between two parallel planes that holds a layer.
struct Slab {
  float middle, dx, dy;     // a plane's depth at the tile's centre, and its slopes
  float nearest, farthest;  // the layer's depths less the plane's
};

/// The pixels that a translucent patch fills. A patch that covers a pixel twice makes two layers.
struct Layer {
  alignas(64) PerPixel<std::uint32_t> triangles;
  PerPixel<float> absorbs;      // in the channel that is being weighed; 0 outside `pixels`
  PerPixel<float> let_through;  // by all the layers before it in the list, wherever they really lie
  PerPixel<float> weights;
  PerPixel<float> blocked;  // by the edge samples in front of it, less those in front of the layer before
  PerPixel<float> depth, dx, dy, deviation, tolerance;  // at each pixel's centre, if `has_planes`
  Mask pixels;
  SampleBatch* batch;  // holds each run of `kMaxLanes` pixels of which it has any
  raster::DepthRange range;
  float reach;  // the least `range.farthest` of it and of the layers before it
  std::uint64_t rank;
  bool meets_dense;  // whether it may cross the dense layer, or lie in its plane
  bool has_planes;
  std::optional<Slab> slab;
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

/// The transmittance of each of a pixel's samples, in 15 bits.
using SampleValues = std::array<std::int16_t, raster::kSamples>;

/// A key for each lane of a sorting network.
struct alignas(32) SampleKeys {
  std::array<std::int32_t, 8> lanes;
};

/// A worker's memory for the tile that it is drawing.
struct Tile {
  int x = 0, y = 0;  // in tiles
  SurfaceBuffer buffer;
  PathCounts paths;
  Stack<raster::BinEntry> shared_entries;  // those that reach its pixels, if several workers share the tile

  // From `find_patches`.
  Stack<BinnedTriangle> binned;
  Stack<Patch> patches;
  Stack<std::uint32_t> patch_table;
  Stack<SortKey> patch_order;

  // A pass draws `wanted`. It adds to `tangled` the pixels whose order it cannot tell.
  Mask wanted{}, tangled{};
  bool stands_in = false;  // whether one triangle may stand for its surface in a whole pixel
  Stack<QueuedPatch> queued_patches;
  Stack<QueuedTriangle> queued_triangles;
  Stack<QueuedBlock> queued_blocks;
  Stack<TriangleDepth> depths;            // one for each of `buffer.triangles`
  alignas(64) PerPixel<float> occlusion;  // nothing behind this depth can show
  alignas(64) PerPixel<float> ceiling;    // under `behind_glass`, nothing at this depth or before it is drawn
  alignas(64) PerPixel<float> dense_nearest;
  alignas(64) PerPixel<std::uint32_t> dense_instances;
  Mask dense_pixels{}, edge_pixels{};  // the second has every pixel with a fragment, and may have more
  PerPixel<EdgePixel> edges;
  Stack<Fragment> fragments;
  Stack<EdgeSample> edge_samples;  // number 0 stands for none
  Pool<Layer> layers;              // by their nearest points, from front to back
  Stack<float> layer_reaches;
  Stack<Layer*> rivals;
  alignas(64) std::array<PerPixel<float>, 3> dense_weights;
  std::vector<std::uint32_t> open_batches;  // for each instance, a batch that may have room for more

  // For one pixel at a time.
  Stack<Fragment> in_pixel;
  Stack<SortKey> order, unsorted;
  Stack<RankedFragment> ranked;
  alignas(64) std::array<SampleValues, 3> sample_values;
  Stack<SampleKeys> sample_keys;

  StrandBuffer strands;
};

// The stages of a tile, in order. Together they are an A-buffer (Carpenter, "The A-buffer, an antialiased hidden
// surface method", 1984) that keeps masks only where a surface ends.

/// Groups the triangles into `patches`, and sorts those from front to back in `patch_order`.
void find_patches(const TileInputs& inputs, std::span<const raster::BinEntry> entries, Tile& tile);
/// Finds what each patch covers of `wanted`: the dense layer, the translucent layers and the edge samples.
void cover(const TileInputs& inputs, Tile& tile);
/// Weighs the edge samples of each pixel against each other.
void resolve_edges(const TileInputs& inputs, Tile& tile);
/// Weighs the layers against each other, the dense layer and the edge samples, and gives the background its weight.
void resolve_layers(const TileInputs& inputs, Tile& tile);
/// Puts the weights of the pixels that are not tangled in `buffer`, and adds the opaque samples to its batches.
void collect_samples(Tile& tile);

// Hair and fur have stages of their own, with no masks. A strand covers a share of each cell of a pixel, and strands
// take one order in all of the pixel.

/// Fills `strands.quads` and `strands.others`. Fails unless there are strands, all narrow and in front of the others.
bool find_strands(const TileInputs& inputs, std::span<const raster::BinEntry> entries, Tile& tile);
/// Lists the strands of each pixel in `wanted`, and adds a sample for each.
void cover_strands(const TileInputs& inputs, Tile& tile);
/// Weighs them, and scales all other weights by what they let through.
void resolve_strands(Tile& tile);

}  // namespace sheer::visibility
