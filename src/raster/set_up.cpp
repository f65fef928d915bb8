#include <algorithm>

#include "raster/binner.h"

namespace sheer::raster {
namespace {

// The triangle is on the right when going from one vertex to the other, if `clockwise`. The choices are made on
// integers, where they need no branch; they would be taken at random.
[[gnu::always_inline]] inline Edge make_edge(const ScreenVertex& from, const ScreenVertex& to, bool clockwise,
                                             glm::ivec2 tile_corner) {
  const int step_x = to.x - from.x, step_y = to.y - from.y;
  const int downwards = -static_cast<int>(step_y > 0), level = -static_cast<int>(step_y == 0);
  const int upper_x = to.x - (step_x & downwards) - tile_corner.x,
            upper_y = to.y - (step_y & downwards) - tile_corner.y;
  const double dx_dy = static_cast<double>(step_x & ~level) / (step_y | level);
  // The anchor is the upper vertex, where the crossing is then exact, unless that is above the tile.
  const int anchor_y = std::max(upper_y, 0);
  constexpr float kPixels = 1 / kSubpixels;
  return {static_cast<float>(upper_x + (anchor_y - upper_y) * dx_dy) * kPixels,
          static_cast<float>(anchor_y) * kPixels,
          static_cast<float>(dx_dy),
          static_cast<float>(upper_y) * kPixels,
          static_cast<float>(upper_y + std::abs(step_y)) * kPixels,
          ((step_x & level) - step_y > 0) == clockwise};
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
  const glm::ivec2 corner = glm::ivec2(tile_x, tile_y) * (kTileSide << kSubpixelBits);
  t.edges[0] = make_edge(*c[0], *c[1], area > 0, corner);
  t.edges[1] = make_edge(*c[1], *c[2], area > 0, corner);
  t.edges[2] = make_edge(*c[2], *c[0], area > 0, corner);
  t.nearest = range.nearest;
  t.farthest = range.farthest;
  t.left = static_cast<float>(std::min(p0.x, std::min(p1.x, p2.x)));
  t.right = static_cast<float>(std::max(p0.x, std::max(p1.x, p2.x)));
  t.top = static_cast<float>(std::min(p0.y, std::min(p1.y, p2.y)));
  t.bottom = static_cast<float>(std::max(p0.y, std::max(p1.y, p2.y)));
  t.draw = entry.draw;
  t.index = index(entry);
  t.back_facing = draws_[entry.draw].is_back(area);
  const std::uint32_t* indices = draws_[entry.draw].indices + std::size_t{3} * t.index;
  t.interpolants.vertices = {indices[0], indices[1], indices[2]};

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
