#include "visibility/stacking.h"

#include <algorithm>

namespace sheer::visibility {
namespace {

// Two planes are in order once they are their tolerances apart. A little more allows for rounding in that comparison.
constexpr float kSlack = 1.25F;

// Sprites often share one depth. Each then lies over those drawn before it, and so is a group of its own.
void part_if_coplanar(const Tile& tile, std::span<Slant> group) {
  Tie tie;
  for (const Slant& slant : group) tie.add(slant.tie);
  if (!tie.holds()) return;
  const auto first = [&](const Slant& s) { return std::pair(s.patch.draw, members_of(tile, s.patch).front().index); };
  const auto last = [&](const Slant& s) { return std::pair(s.patch.draw, members_of(tile, s.patch).back().index); };
  std::ranges::sort(group, std::greater(), first);
  const auto interleave = [&](const Slant& upper, const Slant& lower) { return last(lower) > first(upper); };
  const bool apart = std::ranges::adjacent_find(group, interleave) == group.end();
  for (Slant& slant : group) slant.ends_group = apart || &slant == &group.back();
}

}  // namespace

std::span<Patch> cluster_from(Patch* first, Patch* last) {
  Patch* end = first + 1;
  for (float farthest = first->farthest; end != last && end->nearest * kLeeway * kLeeway >= farthest; ++end) {
    farthest = std::min(farthest, end->farthest);
  }
  return {first, end};
}

bool stack_by_planes(const Frame& frame, Tile& tile, std::span<Patch> cluster, raster::NearnessRange room) {
  tile.slants.clear();
  for (const Patch& patch : cluster) {
    Slant slant{patch, at_all_corners(0), at_all_corners(INFINITY), {}, {}, 0, false};
    for (const Member& member : members_of(tile, patch)) {
      raster::TileTriangle triangle;
      frame.binner->set_up_planes(member.entry, tile.x, tile.y, false, triangle);
      const AtCorners corners = at_corners(triangle.nearness, 0, 0, kTileSide);
      const float tolerance = tolerance_of(frame, triangle), slack = kSlack * tolerance;
      slant.tie.add(corners, tolerance);
      slant.nearness = triangle.nearness, slant.tolerance = tolerance;
      slant.front = greater(slant.front, corners + slack), slant.back = lesser(slant.back, corners - slack);
    }
    if (!all_less(slant.front, at_all_corners(room.nearest)) || !all_less(at_all_corners(room.farthest), slant.back))
      return false;
    tile.slants.append() = slant;
  }
  // Parallel layers mostly come in order already.
  const auto middle = [](const Slant& s) { return s.front[0] + s.front[3]; };
  if (!std::ranges::is_sorted(tile.slants, std::greater(), middle))
    std::ranges::stable_sort(tile.slants, std::greater(), middle);

  // Two planes that are in the same order at all four corners are in that order all over.
  for (std::size_t i = cluster.size() - 1; i-- > 0;)
    tile.slants[i].front = greater(tile.slants[i].front, tile.slants[i + 1].front);
  AtCorners back = at_all_corners(INFINITY);
  for (std::size_t i = 0, first = 0; i < cluster.size(); ++i) {
    Slant& slant = tile.slants[i];
    back = lesser(back, slant.back);
    slant.ends_group = i + 1 == cluster.size() || all_less(tile.slants[i + 1].front, back);
    if (!slant.ends_group) continue;
    if (i > first) part_if_coplanar(tile, {&tile.slants[first], i + 1 - first});
    first = i + 1;
  }
  for (std::size_t i = 0; i < cluster.size(); ++i) cluster[i] = tile.slants[i].patch;
  return true;
}

}  // namespace sheer::visibility
