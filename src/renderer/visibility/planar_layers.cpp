#include "renderer/visibility/planar_layers.h"

#include <algorithm>

namespace sheer::visibility {
namespace {

// Two planes are in order once they are their tolerances apart. A little more allows for rounding in that comparison.
constexpr float kSlack = 1.25F;

// Sprites often share one depth. Each then lies over those drawn before it, and so is a run of its own.
void order_coplanar(const Tile& tile, std::span<PlanarLayer> group) {
  const auto first = [&](const PlanarLayer& s) {
    return std::pair(s.patch.instance, triangles_of(tile, s.patch).front().index);
  };
  const auto last = [&](const PlanarLayer& s) {
    return std::pair(s.patch.instance, triangles_of(tile, s.patch).back().index);
  };
  std::ranges::sort(group, std::greater(), first);
  const auto interleave = [&](const PlanarLayer& upper, const PlanarLayer& lower) {
    return last(lower) > first(upper);
  };
  const bool apart = std::ranges::adjacent_find(group, interleave) == group.end();
  for (PlanarLayer& layer : group) layer.ends_run = apart || &layer == &group.back();
}

// Layers that are too close to tell apart may still be many, with the last well behind the first. Unless some truly
// cross, each takes as coplanar as many of the next as it can.
void order_unless_crossing(const Tile& tile, std::span<PlanarLayer> run) {
  AtCorners back = at_all_corners(INFINITY);
  for (const PlanarLayer& layer : run) {
    if (!all_less(layer.coplanarity.least, back)) return;
    back = lesser(back, layer.coplanarity.most);
  }
  for (std::size_t first = 0, end = 1; first < run.size(); first = end++) {
    for (Coplanarity shared = run[first].coplanarity; end < run.size(); ++end) {
      shared.add(run[end].coplanarity);
      if (!shared.holds()) break;
    }
    order_coplanar(tile, run.subspan(first, end - first));
  }
}

}  // namespace

std::span<Patch> overlap_group_from(Patch* first, Patch* last) {
  Patch* end = first + 1;
  for (float farthest = first->farthest; end != last && end->nearest * kDepthMargin * kDepthMargin >= farthest; ++end) {
    farthest = std::min(farthest, end->farthest);
  }
  return {first, end};
}

bool order_planar_layers(const TileInputs& inputs, Tile& tile, std::span<Patch> group, raster::DepthRange room) {
  tile.planar_layers.clear();
  for (const Patch& patch : group) {
    PlanarLayer layer{patch, at_all_corners(0), at_all_corners(INFINITY), {}, {}, 0, false};
    for (const BinnedTriangle& binned : triangles_of(tile, patch)) {
      raster::TileTriangle triangle;
      inputs.binner->set_up_planes(binned.entry, tile.x, tile.y, false, triangle);
      const AtCorners corners = at_corners(triangle.inverse_depth, 0, 0, kTileSide);
      const float tolerance = tolerance_of(inputs, triangle), slack = kSlack * tolerance;
      layer.coplanarity.add(corners, tolerance);
      layer.inverse_depth = triangle.inverse_depth, layer.tolerance = tolerance;
      layer.front = greater(layer.front, corners + slack), layer.back = lesser(layer.back, corners - slack);
    }
    if (!all_less(layer.front, at_all_corners(room.nearest)) || !all_less(at_all_corners(room.farthest), layer.back))
      return false;
    tile.planar_layers.append() = layer;
  }
  // Parallel layers mostly come in order already.
  const auto middle = [](const PlanarLayer& s) { return s.front[0] + s.front[3]; };
  if (!std::ranges::is_sorted(tile.planar_layers, std::greater(), middle))
    std::ranges::stable_sort(tile.planar_layers, std::greater(), middle);

  // Two planes that are in the same order at all four corners are in that order all over.
  for (std::size_t i = group.size() - 1; i-- > 0;)
    tile.planar_layers[i].front = greater(tile.planar_layers[i].front, tile.planar_layers[i + 1].front);
  AtCorners back = at_all_corners(INFINITY);
  for (std::size_t i = 0, first = 0; i < group.size(); ++i) {
    PlanarLayer& layer = tile.planar_layers[i];
    back = lesser(back, layer.back);
    layer.ends_run = i + 1 == group.size() || all_less(tile.planar_layers[i + 1].front, back);
    if (!layer.ends_run) continue;
    if (i > first) order_unless_crossing(tile, {&tile.planar_layers[first], i + 1 - first});
    first = i + 1;
  }
  for (std::size_t i = 0; i < group.size(); ++i) group[i] = tile.planar_layers[i].patch;
  return true;
}

}  // namespace sheer::visibility
