// Finds the pixels in which a patch is not one smooth surface.
#if defined(SHEER_VISIBILITY_BORDERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_BORDERS_INL_H
#undef SHEER_VISIBILITY_BORDERS_INL_H
#else
#define SHEER_VISIBILITY_BORDERS_INL_H
#endif

#include <algorithm>
#include <bit>

#include "renderer/raster/coverage-inl.h"
#include "renderer/raster/outline-inl.h"
#include "renderer/visibility/planar_layers.h"
#include "renderer/visibility/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Calls `visit(binned, pixels)` with the pixels that the patch's borders cross: open edges, silhouettes, creases and
/// thin triangles. It stops once that returns false.
template <class Visit>
HWY_INLINE void for_each_border(const TileInputs& inputs, const Tile& tile, const Patch& patch, const Visit& visit) {
  using raster::Shape;
  const PreparedInstance& prepared = inputs.instances[patch.instance];
  const Shape* shapes = inputs.binner->shapes(patch.instance);
  const bool creased = (prepared.faceted && patch.curved) || prepared.instance->material->flat_color;
  for (const BinnedTriangle& binned : triangles_of(tile, patch)) {
    const Shape shape = binned.shape;
    const bool joins = (shape == Shape::front || shape == Shape::back) && !creased;
    unsigned open_edges = 0;
    for (int edge = 0; edge < 3; ++edge) {
      const std::uint32_t neighbour = binned.adjacency.neighbours[edge];
      open_edges |=
          static_cast<unsigned>(!joins || neighbour == geometry::Adjacency::kNone || shapes[neighbour] != shape)
          << edge;
    }
    if (open_edges == 0) continue;
    raster::TileTriangle triangle;
    outline_in_lanes(binned.corners, tile.x, tile.y, triangle);
    Bits borders = no_bits();
    if (shape == Shape::thin) {
      borders = pixels_touched(triangle);
    } else {
      for (int edge = 0; edge < 3; ++edge) {
        if ((open_edges >> edge & 1) != 0) borders = borders | pixels_on_edge(triangle, triangle.edges[edge]);
      }
    }
    if (!visit(binned, borders)) return;
  }
}

/// Each layer of the patch runs right through any other pixel, so the triangle at its centre can stand for it there.
inline Bits border_pixels(const TileInputs& inputs, const Tile& tile, const Patch& patch) {
  Bits all = no_bits();
  for_each_border(inputs, tile, patch,
                  [&](const BinnedTriangle&, const Bits& pixels) HWY_ATTR { return !is_full(all = all | pixels); });
  return all;
}

/// One triangle's plane stands for a curved patch only roughly, which shows where another patch ends close to it, as a
/// label does on a bottle. So a curved patch also takes the borders of the others, at the depths where it lies.
class SharedBorders {
 public:
  void find(const TileInputs& inputs, const Tile& tile, std::span<const Patch> group) {
    farthest_ = std::ranges::min(group, {}, &Patch::farthest).farthest / kDepthMargin;
    slice_scale_ = (kSlices - 0.5F) / (group[0].nearest * kDepthMargin - farthest_);
    slices_ = {};
    all_ = no_bits();
    for (const Patch& patch : group) {
      if (is_full(all_)) return;
      for_each_border(inputs, tile, patch, [&](const BinnedTriangle& binned, const Bits& pixels) HWY_ATTR {
        for (int i = slice(binned.range.farthest / kDepthMargin), last = slice(binned.range.nearest * kDepthMargin);
             i <= last; ++i)
          store(load(slices_[i]) | pixels, slices_[i]);
        return !is_full(all_ = all_ | pixels);
      });
    }
  }

  Bits of(const Tile& tile, const Patch& patch) const {
    if (is_full(all_) || is_empty(all_)) return all_;
    std::uint32_t taken = 0;
    for (const BinnedTriangle& binned : triangles_of(tile, patch))
      taken |= (2U << slice(binned.range.nearest)) - (1U << slice(binned.range.farthest));
    Bits borders = no_bits();
    for (; taken != 0; taken &= taken - 1) borders = borders | load(slices_[std::countr_zero(taken)]);
    return borders;
  }

 private:
  static constexpr int kSlices = 32;
  // The mask keeps what is not a number in range too.
  HWY_INLINE int slice(float inverse_depth) const {
    return static_cast<int>((inverse_depth - farthest_) * slice_scale_) & (kSlices - 1);
  }

  Bits all_;
  std::array<Mask, kSlices> slices_;
  float farthest_ = 0, slice_scale_ = 0;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
