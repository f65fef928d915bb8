// Gathers the triangles of several patches, so that they are set up a vector at a time.
#if defined(SHEER_VISIBILITY_PATCH_QUEUE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_PATCH_QUEUE_INL_H
#undef SHEER_VISIBILITY_PATCH_QUEUE_INL_H
#else
#define SHEER_VISIBILITY_PATCH_QUEUE_INL_H
#endif

#include "renderer/raster/triangle_block-inl.h"
#include "renderer/visibility/cover/pixel_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Most patches have only a few triangles in a tile. They wait here until there are enough to fill a vector.
class PatchQueue {
 public:
  PatchQueue(const TileInputs& inputs, Tile& tile) : inputs_(inputs), tile_(tile) { clear(); }

  void clear() { tile_.queued_patches.clear(), count_ = 0; }
  bool is_full() const { return count_ >= kBlock - 2; }

  /// Adds those of the patch's triangles whose bounds reach `open`.
  HWY_INLINE void add(const Patch& patch, float bound, const Bits& open) {
    const PreparedInstance& prepared = inputs_.view->instances[patch.instance];
    const std::vector<bool>* doubles = prepared.traits.leaves ? prepared.traits.leaves->doubles.get() : nullptr;
    const raster::Shape* shapes = inputs_.binner->shapes(patch.instance);
    const bool is_lit = prepared.instance->material->shading != scene::Shading::unlit;
    tile_.queued_triangles.resize(count_ + patch.count);
    tile_.queued_blocks.resize((count_ + patch.count + kBlock - 1) / kBlock);
    QueuedTriangle* const triangles = tile_.queued_triangles.begin();
    QueuedBlock* const blocks = tile_.queued_blocks.begin();
    std::uint32_t end = count_;
    for (std::uint32_t next = patch.first; next != kNoLink; next = tile_.binned[next].next) {
      const BinnedTriangle& binned = tile_.binned[next];
      if (doubles != nullptr && (*doubles)[inputs_.binner->index(binned.entry)]) continue;
      triangles[end].binned = &binned;
      end += is_empty(open & pixels_of(binned.touched)) ? 0 : 1;
    }
    for (std::uint32_t i = count_; i < end; ++i) {
      const BinnedTriangle& binned = *triangles[i].binned;
      triangles[i].borders = border_edges(binned, patch.shape, shapes);
      QueuedBlock& block = blocks[i / kBlock];
      block.triangles.set_corners(i % kBlock, binned.corners);
      block.bend[i % kBlock] = binned.adjacency->bend, block.nearest[i % kBlock] = binned.range.nearest;
      block.position_error[i % kBlock] = prepared.position_error;
      block.shading_bend[i % kBlock] = is_lit ? binned.adjacency->bend : 0;
    }
    QueuedPatch& queued = tile_.queued_patches.spare();
    store(open, queued.open);
    queued.patch = &patch, queued.bound = bound, queued.first = count_, queued.end = end;
    tile_.queued_patches.keep_spare(end > count_);
    count_ = end;
  }

  HWY_NOINLINE void set_up() {
    const raster::Projection& projection = inputs_.binner->projection();
    for (std::uint32_t first = 0; first < count_; first += kBlock) {
      QueuedBlock& block = tile_.queued_blocks[first / kBlock];
      const int count = static_cast<int>(std::min(count_ - first, kBlock));
      set_up_block(block.triangles, count, tile_.x, tile_.y, projection.orthographic());
      for (int i = 0; i < count; i += static_cast<int>(hn::MaxLanes(kFloats))) judge_depth(projection, block, i);
    }
  }

  static constexpr std::uint32_t kBlock = raster::TriangleBlock::kSize;

 private:
  /// A surface ends at an open edge, a seam or a silhouette. What clipping left of a triangle has no known neighbours.
  HWY_INLINE static std::uint32_t border_edges(const BinnedTriangle& binned, raster::Shape shape,
                                               const raster::Shape* shapes) {
    std::uint32_t edges = shape == raster::Shape::clipped ? 7 : 0;
#pragma GCC unroll 3
    for (int edge = 0; edge < 3; ++edge) {
      const std::uint32_t neighbour = binned.adjacency->neighbours[edge];
      const auto is_open = static_cast<std::uint32_t>(neighbour == geometry::Adjacency::kNone);
      edges |= (is_open | static_cast<std::uint32_t>(shapes[neighbour + is_open] != shape)) << edge;
    }
    return edges;
  }

  HWY_INLINE static void judge_depth(const raster::Projection& projection, QueuedBlock& block, int i) {
    const auto each = [&](const raster::TriangleBlock::Each<float>& values)
                          HWY_ATTR { return hn::Load(kFloats, &values[i]); };
    const auto pixels_per_unit = static_cast<float>(projection.pixels_per_unit());
    const raster::TriangleBlock::Planes& plane = block.triangles.inverse_depth;
    const Floats slope = hn::Abs(each(plane.dx)) + hn::Abs(each(plane.dy)), depth = each(block.nearest);
    const Floats per_unit = projection.orthographic() ? floats(1) : depth;

    // Vertices are rounded to float in the file and snapped to 1/4096 pixel, and depth is rounded a few times.
    constexpr float kSnapPixels = 1.5F / 4096, kDepthRounding = 4e-7F;
    const Floats moved = each(block.position_error) * per_unit;
    const Floats sideways = hn::MulAdd(moved, floats(pixels_per_unit), floats(kSnapPixels));
    hn::Store(hn::MulAdd(depth, floats(kDepthRounding), hn::MulAdd(moved, per_unit, slope * sideways)), kFloats,
              &block.tolerance[i]);

    // Beyond an edge the surface turns by `bend`. A pixel holds several edges of narrow triangles. A turn
    // changes the depth the more, the more steeply the surface is seen.
    const Floats bend = each(block.bend), width = each(block.triangles.width),
                 pixel = per_unit * floats(1 / pixels_per_unit);
    const Floats turn = bend * floats(0.5F) / hn::Min(width, floats(1));
    hn::Store(turn * hn::MulAdd(slope / pixel, slope, pixel), kFloats, &block.deviation[i]);

    // A narrow triangle that bends sharply, as on a bevel, shows as a line of its own shade. One point at the pixel's
    // centre would hit or miss it, so it gets masks.
    constexpr float kMostBendPerPixel = 0.2F, kWideEnough = 0.75F;
    const auto is_fine =
        hn::And(width<floats(kWideEnough), each(block.shading_bend)> width * floats(kMostBendPerPixel));
    hn::Store(hn::BitCast(kInts, hn::VecFromMask(kFloats, is_fine)), kInts, &block.is_fine_detail[i]);
  }

  const TileInputs& inputs_;
  Tile& tile_;
  std::uint32_t count_;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
