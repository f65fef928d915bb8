#include "renderer/geometry/ribbons.h"

#include <algorithm>
#include <optional>
#include <tuple>

namespace sheer::geometry {
namespace {

glm::vec3 corner_of(const scene::Geometry& geometry, std::size_t triangle, int corner) {
  return geometry.positions[geometry.indices[3 * triangle + corner % 3]];
}

/// A triangle makes a quad with the one before it if `follows`, or else with the next one, if that is its neighbour.
std::optional<Ribbons::Triangle> as_ribbon(const scene::Geometry& geometry, const Adjacency& adjacency,
                                           std::uint32_t index, bool follows) {
  const std::array<std::uint32_t, 3>& next = adjacency.triangles[index].neighbours;
  const auto length = [&](int edge) {
    return glm::distance(corner_of(geometry, index, edge), corner_of(geometry, index, edge + 1));
  };
  int side = -1;
  for (int edge = 0; edge < 3; ++edge) {
    if (next[edge] == Adjacency::kNone && (side < 0 || length(edge) > length(side))) side = edge;
  }
  if (side < 0) return {};
  const int first = (side + 1) % 3, second = (side + 2) % 3, partner = follows ? -1 : 1;
  const auto with_end = [&](int end, int offset) {
    return Ribbons::Triangle{static_cast<std::uint8_t>(end), static_cast<std::uint8_t>(side),
                             static_cast<std::int8_t>(offset)};
  };
  if (next[first] == index + partner) return with_end(second, partner);
  if (next[second] == index + partner) return with_end(first, partner);
  if ((next[first] == Adjacency::kNone) == (next[second] == Adjacency::kNone)) return {};
  return with_end(next[first] == Adjacency::kNone ? second : first, 0);
}

/// Whether the long sides of the strips touch each other. The mesh is then a surface, whose seams would show if it were
/// drawn as strands. A few thousand sides are enough to decide that.
bool sides_meet(const scene::Geometry& geometry, const std::vector<Ribbons::Triangle>& triangles) {
  std::vector<std::tuple<float, float, float>> middles;
  for (std::size_t i = 0; i < std::min<std::size_t>(triangles.size(), 8192); ++i) {
    const glm::vec3 sum = corner_of(geometry, i, triangles[i].side) + corner_of(geometry, i, triangles[i].side + 1);
    middles.emplace_back(sum.x, sum.y, sum.z);
  }
  std::ranges::sort(middles);
  return std::ranges::adjacent_find(middles) != middles.end();
}

}  // namespace

Ribbons::Ribbons(const scene::Geometry& geometry, const Adjacency& adjacency) {
  std::vector<Triangle> found;
  std::size_t components = 0;
  for (std::uint32_t i = 0; i < adjacency.triangles.size(); ++i) {
    const std::optional<Triangle> triangle = as_ribbon(geometry, adjacency, i, i > 0 && found.back().partner > 0);
    if (!triangle) return;
    found.push_back(*triangle);
    components += adjacency.triangles[i].component == i ? 1 : 0;
  }
  // A mesh of lone quads is made of cards or of the faces of a surface, so a ribbon needs at least three triangles.
  if (found.size() >= 3 * components && !sides_meet(geometry, found)) triangles = std::move(found);
}

}  // namespace sheer::geometry
