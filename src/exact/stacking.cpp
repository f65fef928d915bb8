#include "exact/stacking.h"

#include <algorithm>
#include <glm/common.hpp>
#include <glm/vector_relational.hpp>

namespace sheer::exact {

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
    Slant slant{patch, glm::vec4(0), glm::vec4(INFINITY), false};
    for (const Member& member : members_of(tile, patch)) {
      raster::TileTriangle triangle;
      frame.binner->set_up_planes(member.entry, tile.x, tile.y, false, triangle);
      const raster::Plane& plane = triangle.nearness;
      const glm::vec4 corners(plane.at(0, 0), plane.at(kTileSide, 0), plane.at(0, kTileSide),
                              plane.at(kTileSide, kTileSide));
      const float slack = 2 * tolerance_of(frame, triangle);
      slant.front = glm::max(slant.front, corners + slack), slant.back = glm::min(slant.back, corners - slack);
    }
    if (!glm::all(glm::lessThan(slant.front, glm::vec4(room.nearest))) ||
        !glm::all(glm::greaterThan(slant.back, glm::vec4(room.farthest))))
      return false;
    tile.slants.append() = slant;
  }
  std::ranges::stable_sort(tile.slants, std::greater(), [](const Slant& s) { return s.front[0] + s.front[3]; });

  // Two planes that are in the same order at all four corners are in that order all over.
  for (std::size_t i = cluster.size() - 1; i-- > 0;)
    tile.slants[i].front = glm::max(tile.slants[i].front, tile.slants[i + 1].front);
  glm::vec4 back(INFINITY);
  for (std::size_t i = 0; i < cluster.size(); ++i) {
    Slant& slant = tile.slants[i];
    back = glm::min(back, slant.back);
    slant.ends_group = i + 1 == cluster.size() || glm::all(glm::greaterThan(back, tile.slants[i + 1].front));
    cluster[i] = slant.patch;
  }
  return true;
}

}  // namespace sheer::exact
