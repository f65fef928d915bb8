#include <algorithm>

#include "renderer/raster/binner.h"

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

glm::ivec2 corner_of_tile(int tile_x, int tile_y) { return glm::ivec2(tile_x, tile_y) * (kTileSide << kSubpixelBits); }

// The weights of corners 1 and 2 on the screen, as (dx, dy, origin).
struct Barycentrics {
  glm::dvec3 of1, of2;

  [[gnu::always_inline]] Barycentrics(const Corners& c, std::int64_t doubled_area, glm::ivec2 tile_corner) {
    const glm::dvec2 p0 = glm::dvec2(glm::ivec2(c[0]->x, c[0]->y) - tile_corner) * (1.0 / kSubpixels);
    const double scale = kSubpixels / static_cast<double>(doubled_area);
    const auto through_p0 = [&](glm::dvec2 slope) { return glm::dvec3(slope, -slope.x * p0.x - slope.y * p0.y); };
    of1 = through_p0(glm::dvec2(c[2]->y - c[0]->y, c[0]->x - c[2]->x) * scale);
    of2 = through_p0(glm::dvec2(c[0]->y - c[1]->y, c[1]->x - c[0]->x) * scale);
  }

  /// The plane that has these values at the corners.
  glm::dvec3 blend(const glm::dvec3& at) const {
    glm::dvec3 plane = (at[1] - at[0]) * of1 + (at[2] - at[0]) * of2;
    plane.z += at[0];
    return plane;
  }
};

glm::dvec3 inverse_depths_of(const Corners& c) {
  return {c[0]->inverse_depth, c[1]->inverse_depth, c[2]->inverse_depth};
}

}  // namespace

DepthRange Binner::range_in_tile(const Corners& c, int tile_x, int tile_y) {
  const DepthRange whole = range_of(c);
  const glm::dvec3 plane = Barycentrics(c, doubled_area(c), corner_of_tile(tile_x, tile_y)).blend(inverse_depths_of(c));
  constexpr double kHalf = kTileSide / 2.0;
  const double centre = plane.z + (plane.x + plane.y) * kHalf, spread = (std::abs(plane.x) + std::abs(plane.y)) * kHalf;
  const auto held = [&](double value) {
    return std::min(std::max(static_cast<float>(value), whole.farthest), whole.nearest);
  };
  return {held(centre + spread), held(centre - spread)};
}

TileTriangle Binner::set_up(BinEntry entry, int tile_x, int tile_y) const {
  TileTriangle triangle;
  set_up_outline(corners(entry), tile_x, tile_y, triangle);
  set_up_planes(entry, corners(entry), tile_x, tile_y, triangle);
  return triangle;
}

void set_up_outline(const Corners& corner_places, int tile_x, int tile_y, TileTriangle& t) {
  const ScreenVertex a = *corner_places[0], b = *corner_places[1], c = *corner_places[2];
  const bool clockwise = doubled_area(corner_places) > 0;
  const glm::ivec2 corner = corner_of_tile(tile_x, tile_y);
  t.edges[0] = make_edge(a, b, clockwise, corner);
  t.edges[1] = make_edge(b, c, clockwise, corner);
  t.edges[2] = make_edge(c, a, clockwise, corner);
  const auto pixels = [](int subpixels) { return static_cast<float>(subpixels) * static_cast<float>(1 / kSubpixels); };
  t.left = pixels(std::min(a.x, std::min(b.x, c.x)) - corner.x);
  t.right = pixels(std::max(a.x, std::max(b.x, c.x)) - corner.x);
  t.top = pixels(std::min(a.y, std::min(b.y, c.y)) - corner.y);
  t.bottom = pixels(std::max(a.y, std::max(b.y, c.y)) - corner.y);
}

void Binner::set_up_planes(BinEntry entry, const Corners& c, int tile_x, int tile_y, TileTriangle& t) const {
  const std::int64_t area = doubled_area(c);
  const DepthRange range = range_of(c);
  t.nearest = range.nearest;
  t.farthest = range.farthest;
  identify(entry, area > 0, t);
  const Barycentrics weights(c, area, corner_of_tile(tile_x, tile_y));
  const glm::dvec3 inverse_depth = inverse_depths_of(c);
  t.inverse_depth = to_plane(weights.blend(inverse_depth));
  // Scaled to about 1, so that shading can square it whatever the scene's unit.
  const glm::dvec3 inverse_w = projection_.orthographic() ? glm::dvec3(1) : inverse_depth * (1.0 / range.nearest);
  t.interpolants.denominator = to_plane(weights.blend(inverse_w));
  if (is_piece(entry)) {
    const auto& k = piece(entry).corners;
    t.interpolants.weight1 =
        to_plane(weights.blend(inverse_w * glm::dvec3(k[0].weights.x, k[1].weights.x, k[2].weights.x)));
    t.interpolants.weight2 =
        to_plane(weights.blend(inverse_w * glm::dvec3(k[0].weights.y, k[1].weights.y, k[2].weights.y)));
  } else {
    t.interpolants.weight1 = to_plane(inverse_w[1] * weights.of1);
    t.interpolants.weight2 = to_plane(inverse_w[2] * weights.of2);
  }
}

}  // namespace sheer::raster
