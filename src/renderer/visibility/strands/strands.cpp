#include <algorithm>
#include <cmath>

#include "renderer/visibility/tile.h"

namespace sheer::visibility {
namespace {

constexpr std::array<int, 5> kCornerAfter{0, 1, 2, 0, 1};

glm::vec2 step_between(const raster::ScreenVertex* from, const raster::ScreenVertex* to) {
  return {to->x - from->x, to->y - from->y};
}

float cross_of(glm::vec2 a, glm::vec2 b) { return a.x * b.y - a.y * b.x; }

/// Makes a quad of one triangle by repeating a corner, so that edges 0 and 2 are still the strand's sides.
StrandQuad triangle_of(raster::BinEntry entry, const raster::Corners& c, geometry::Ribbons::Triangle edges) {
  const raster::ScreenVertex *from = c[edges.side], *to = c[kCornerAfter[edges.side + 1]],
                             *other = c[kCornerAfter[edges.side + 2]];
  if (edges.end == kCornerAfter[edges.side + 1]) return {entry, {from, to, other, from}};
  return {entry, {from, to, to, other}};
}

/// Adds the corner that the other half of the quad has, if that leaves it convex.
bool join_partner(StrandQuad& quad, const raster::Binner& binner, const geometry::Ribbons& ribbons) {
  const std::int8_t partner = ribbons.triangles[quad.entry.triangle].partner;
  if (partner == 0) return false;
  const raster::BinEntry entry{quad.entry.instance, quad.entry.triangle + partner};
  const geometry::Ribbons::Triangle edges = ribbons.triangles[entry.triangle];
  const raster::Corners own = binner.corners(entry);
  std::array corners = quad.corners;
  corners[2] = own[edges.side], corners[3] = own[kCornerAfter[edges.side + 1]];
  const bool sides_face = corners[2] == quad.corners[2] || corners[3] == quad.corners[3];
  if (!sides_face || corners[1] == corners[2] || corners[0] == corners[3] ||
      ((corners[2]->beyond | corners[3]->beyond) & (raster::kNeedsClipping | raster::kNotFinite)) != 0)
    return false;
  const glm::vec2 a = step_between(corners[0], corners[1]), b = step_between(corners[1], corners[2]),
                  c = step_between(corners[2], corners[3]), d = step_between(corners[3], corners[0]);
  const auto [least, most] = std::minmax({cross_of(a, b), cross_of(b, c), cross_of(c, d), cross_of(d, a)});
  if (least <= 0 && most >= 0) return false;
  quad.corners = corners, quad.partner = static_cast<std::int8_t>(partner);
  return true;
}

}  // namespace

bool find_strands(const TileInputs& inputs, std::span<const raster::BinEntry> entries, Tile& tile) {
  // Strands take one order in a whole pixel. Where wider ones than this cut through each other, that would show.
  constexpr float kMostWidth = 1.5F * raster::kSubpixels;
  if (std::ranges::none_of(entries,
                           [&](raster::BinEntry one) { return !!inputs.view->instances[one.instance].ribbons; }))
    return false;
  const raster::Binner& binner = *inputs.binner;
  StrandBuffer& buffer = tile.strands;
  buffer.quads.clear(), buffer.others.clear();
  buffer.range = {0, INFINITY};
  float nearest_other = 0;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (constexpr std::size_t kAhead = 8; i + 2 * kAhead < entries.size()) {
      binner.prefetch(entries[i + 2 * kAhead]);
      const raster::BinEntry soon = entries[i + kAhead];
      for (const raster::ScreenVertex* corner : binner.corners(soon)) __builtin_prefetch(corner);
      const PreparedInstance& prepared = inputs.view->instances[soon.instance];
      if (prepared.ribbons) __builtin_prefetch(prepared.ribbons->triangles.data() + binner.index(soon));
    }
    const raster::BinEntry entry = entries[i];
    const raster::Corners corners = binner.corners(entry);
    const geometry::Ribbons* ribbons = inputs.view->instances[entry.instance].ribbons.get();
    if (ribbons == nullptr) {
      if (inputs.behind_glass && inputs.view->instances[entry.instance].traits.refracts) return false;
      nearest_other = std::max(nearest_other, raster::Binner::depth_range(corners, tile.x, tile.y).nearest);
      buffer.others.append() = entry;
    } else {
      if (raster::Binner::is_piece(entry) || buffer.quads.size() == StrandBuffer::kMostStrands) return false;
      StrandQuad& quad = buffer.quads.append() = triangle_of(entry, corners, ribbons->triangles[entry.triangle]);
      if (join_partner(quad, binner, *ribbons) && i + 1 < entries.size() && entries[i + 1].instance == entry.instance &&
          entries[i + 1].triangle == entry.triangle + quad.partner)
        ++i;
      const auto& [a, b, c, d] = quad.corners;
      const glm::vec2 first_end = step_between(d, a), last_end = step_between(b, c);
      if (std::max(glm::dot(first_end, first_end), glm::dot(last_end, last_end)) > kMostWidth * kMostWidth)
        return false;
      quad.clockwise = raster::doubled_area(corners) > 0;
      quad.range = {
          std::max(std::max(a->inverse_depth, b->inverse_depth), std::max(c->inverse_depth, d->inverse_depth)),
          std::min(std::min(a->inverse_depth, b->inverse_depth), std::min(c->inverse_depth, d->inverse_depth))};
      buffer.range = {std::max(buffer.range.nearest, quad.range.nearest),
                      std::min(buffer.range.farthest, quad.range.farthest)};
    }
    if (nearest_other * kDepthMargin >= buffer.range.farthest) return false;
  }
  return !buffer.quads.empty();
}

}  // namespace sheer::visibility
