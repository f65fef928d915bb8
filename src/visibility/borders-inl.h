// Finds the pixels in which a patch is not one smooth surface. Included once for each Highway target.
#if defined(SHEER_VISIBILITY_BORDERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_BORDERS_INL_H
#undef SHEER_VISIBILITY_BORDERS_INL_H
#else
#define SHEER_VISIBILITY_BORDERS_INL_H
#endif

#include <algorithm>
#include <bit>

#include "raster/coverage-inl.h"
#include "raster/outline-inl.h"
#include "visibility/stacking.h"
#include "visibility/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Calls `visit(member, pixels)` with the pixels that the patch's borders cross: open edges, silhouettes, creases and
/// thin triangles. It stops once that returns false.
template <class Visit>
HWY_INLINE void for_each_border(const Frame& frame, const Tile& tile, const Patch& patch, const Visit& visit) {
  using raster::Shape;
  const Surface& surface = frame.surfaces[patch.draw];
  const Shape* shapes = frame.binner->shapes(patch.draw);
  const bool creased = (surface.faceted && patch.curved) || surface.draw->material->flat_color;
  for (const Member& member : members_of(tile, patch)) {
    const Shape shape = member.shape;
    const bool joins = (shape == Shape::front || shape == Shape::back) && !creased;
    unsigned open_edges = 0;
    for (int edge = 0; edge < 3; ++edge) {
      const std::uint32_t neighbour = member.links.neighbours[edge];
      open_edges |= static_cast<unsigned>(!joins || neighbour == world::Links::kNone || shapes[neighbour] != shape)
                    << edge;
    }
    if (open_edges == 0) continue;
    raster::TileTriangle triangle;
    outline_in_lanes(member.corners, tile.x, tile.y, triangle);
    Bits borders = no_bits();
    if (shape == Shape::thin) {
      borders = pixels_touched(triangle);
    } else {
      for (int edge = 0; edge < 3; ++edge) {
        if ((open_edges >> edge & 1) != 0) borders = borders | pixels_on_edge(triangle, triangle.edges[edge]);
      }
    }
    if (!visit(member, borders)) return;
  }
}

/// Each layer of the patch runs right through any other pixel, so the triangle at its centre can stand for it there.
inline Bits border_pixels(const Frame& frame, const Tile& tile, const Patch& patch) {
  Bits all = no_bits();
  for_each_border(frame, tile, patch,
                  [&](const Member&, const Bits& pixels) HWY_ATTR { return !is_full(all = all | pixels); });
  return all;
}

/// One triangle's plane stands for a curved patch only roughly, which shows where another patch ends close to it, as a
/// label does on a bottle. So a curved patch also takes the borders of the others, at the depths where it lies.
class SharedBorders {
 public:
  void find(const Frame& frame, const Tile& tile, std::span<const Patch> cluster) {
    farthest_ = std::ranges::min(cluster, {}, &Patch::farthest).farthest / kLeeway;
    slices_per_nearness_ = (kSlices - 0.5F) / (cluster[0].nearest * kLeeway - farthest_);
    slices_ = {};
    all_ = no_bits();
    for (const Patch& patch : cluster) {
      if (is_full(all_)) return;
      for_each_border(frame, tile, patch, [&](const Member& member, const Bits& pixels) HWY_ATTR {
        for (int i = slice(member.range.farthest / kLeeway), last = slice(member.range.nearest * kLeeway); i <= last;
             ++i)
          store(load(slices_[i]) | pixels, slices_[i]);
        return !is_full(all_ = all_ | pixels);
      });
    }
  }

  Bits of(const Tile& tile, const Patch& patch) const {
    if (is_full(all_) || is_empty(all_)) return all_;
    std::uint32_t taken = 0;
    for (const Member& member : members_of(tile, patch))
      taken |= (2U << slice(member.range.nearest)) - (1U << slice(member.range.farthest));
    Bits borders = no_bits();
    for (; taken != 0; taken &= taken - 1) borders = borders | load(slices_[std::countr_zero(taken)]);
    return borders;
  }

 private:
  static constexpr int kSlices = 32;
  // The mask keeps what is not a number in range too.
  HWY_INLINE int slice(float nearness) const {
    return static_cast<int>((nearness - farthest_) * slices_per_nearness_) & (kSlices - 1);
  }

  Bits all_;
  std::array<Mask, kSlices> slices_;
  float farthest_ = 0, slices_per_nearness_ = 0;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
