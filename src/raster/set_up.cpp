#include <algorithm>

#include "raster/binner.h"

namespace sheer::raster {
namespace {

// `from` and `to` are in pixels from the tile's corner; the triangle is on the right when going from one to the other,
// if `clockwise`. Written without branches, which would be taken at random.
Edge make_edge(glm::dvec2 from, glm::dvec2 to, bool clockwise) {
  const glm::dvec2 step = to - from;
  const bool level = step.y == 0, downwards = step.y > 0;
  const glm::dvec2 upper = downwards ? from : to;
  const double dx_dy = level ? 0 : step.x / step.y;
  // The anchor is the upper vertex, where the crossing is then exact, unless that is above the tile.
  const double y = std::max(upper.y, 0.0);
  return {static_cast<float>(upper.x + (y - upper.y) * dx_dy),
          static_cast<float>(y),
          static_cast<float>(dx_dy),
          static_cast<float>(upper.y),
          static_cast<float>(std::max(from.y, to.y)),
          (level ? step.x > 0 : !downwards) == clockwise};
}

Plane to_plane(const glm::dvec3& p) {
  return {static_cast<float>(p.x), static_cast<float>(p.y), static_cast<float>(p.z)};
}

}  // namespace

TileTriangle Binner::set_up(BinEntry entry, int tile_x, int tile_y) const {
  const Corners c = corners(entry);
  const auto in_tile = [&](const ScreenVertex* v) {
    return glm::dvec2(v->x * (1 / kSubpixels) - tile_x * kTileSide, v->y * (1 / kSubpixels) - tile_y * kTileSide);
  };
  const glm::dvec2 p0 = in_tile(c[0]), p1 = in_tile(c[1]), p2 = in_tile(c[2]);
  const std::int64_t area = doubled_area(c);
  const NearnessRange range = nearness_range(entry);

  TileTriangle t;
  t.edges = {make_edge(p0, p1, area > 0), make_edge(p1, p2, area > 0), make_edge(p2, p0, area > 0)};
  t.nearest = range.nearest;
  t.farthest = range.farthest;
  t.left = static_cast<float>(std::min(p0.x, std::min(p1.x, p2.x)));
  t.right = static_cast<float>(std::max(p0.x, std::max(p1.x, p2.x)));
  t.top = static_cast<float>(std::min(p0.y, std::min(p1.y, p2.y)));
  t.bottom = static_cast<float>(std::max(p0.y, std::max(p1.y, p2.y)));
  t.draw = entry.draw;
  t.index = index(entry);
  t.back_facing = draws_[entry.draw].is_back(area);
  std::copy_n(draws_[entry.draw].indices + std::size_t{3} * t.index, 3, t.interpolants.vertices.begin());

  // The weights of corners 1 and 2 on the screen, as (dx, dy, origin).
  const double scale = kSubpixels * kSubpixels / static_cast<double>(area);
  const auto plane_through_p0 = [&](glm::dvec2 slope) { return glm::dvec3(slope, -slope.x * p0.x - slope.y * p0.y); };
  const glm::dvec3 share1 = plane_through_p0(glm::dvec2(p2.y - p0.y, p0.x - p2.x) * scale);
  const glm::dvec3 share2 = plane_through_p0(glm::dvec2(p0.y - p1.y, p1.x - p0.x) * scale);
  const auto blend = [&](const glm::dvec3& at) {
    return (at[1] - at[0]) * share1 + (at[2] - at[0]) * share2 + glm::dvec3(0, 0, at[0]);
  };
  const glm::dvec3 nearness(c[0]->nearness, c[1]->nearness, c[2]->nearness);
  t.nearness = to_plane(blend(nearness));

  // Scaled to about 1, so that shading can square it whatever the scene's unit.
  const glm::dvec3 inverse_w = projection_.orthographic() ? glm::dvec3(1) : nearness * (1.0 / range.nearest);
  t.interpolants.denominator = to_plane(blend(inverse_w));
  if (is_piece(entry)) {
    const auto& k = piece(entry).corners;
    t.interpolants.weight1 = to_plane(blend(inverse_w * glm::dvec3(k[0].weights.x, k[1].weights.x, k[2].weights.x)));
    t.interpolants.weight2 = to_plane(blend(inverse_w * glm::dvec3(k[0].weights.y, k[1].weights.y, k[2].weights.y)));
  } else {
    t.interpolants.weight1 = to_plane(inverse_w[1] * share1);
    t.interpolants.weight2 = to_plane(inverse_w[2] * share2);
  }
  return t;
}

}  // namespace sheer::raster
