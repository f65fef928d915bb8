// Finds the pixels in which a patch is not one smooth surface. Included once for each Highway target.
#if defined(SHEER_EXACT_BORDERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_EXACT_BORDERS_INL_H
#undef SHEER_EXACT_BORDERS_INL_H
#else
#define SHEER_EXACT_BORDERS_INL_H
#endif

#include "exact/tile.h"
#include "raster/coverage-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::exact::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// The pixels that a border of the patch crosses: an open edge, a silhouette, a crease, or a thin triangle. Each layer
/// of the patch runs right through any other pixel, so the triangle at its centre can stand for the whole layer.
inline Bits border_pixels(const Frame& frame, const Tile& tile, const Patch& patch) {
  using raster::Shape;
  const Surface& surface = frame.surfaces[patch.draw];
  const Shape* shapes = frame.binner->shapes(patch.draw);
  const bool creased = (surface.faceted && patch.curved) || surface.draw->material->flat_color;
  Bits borders = no_bits();
  for (const Member& member : members_of(tile, patch)) {
    const Shape shape = member.shape;
    const bool joins = (shape == Shape::front || shape == Shape::back) && !creased;
    unsigned open_edges = 0;
    for (int edge = 0; edge < 3; ++edge) {
      const std::uint32_t neighbour = member.links.neighbours[edge];
      open_edges |= static_cast<unsigned>(!joins || neighbour == Links::kNone || shapes[neighbour] != shape) << edge;
    }
    if (open_edges == 0) continue;
    raster::TileTriangle triangle;
    frame.binner->set_up_outline(member.entry, tile.x, tile.y, triangle);
    if (shape == Shape::thin) {
      borders = borders | pixels_touched(triangle);
    } else {
      for (int edge = 0; edge < 3; ++edge) {
        if ((open_edges >> edge & 1) != 0) borders = borders | pixels_on_edge(triangle, triangle.edges[edge]);
      }
    }
    if (is_full(borders)) break;
  }
  return borders;
}

}  // namespace sheer::exact::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
