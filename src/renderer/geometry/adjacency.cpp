#include "renderer/geometry/adjacency.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <numeric>
#include <span>

#include "base/parallel.h"

namespace sheer::geometry {
namespace {

// Listed under the lower of its two vertices.
struct HalfEdge {
  std::uint32_t upper_vertex;
  std::uint32_t corner;  // where it starts, in the indices
};

std::uint32_t next_corner(std::uint32_t corner) { return corner % 3 == 2 ? corner - 2 : corner + 1; }

void pair_up(std::span<HalfEdge> edges, const std::vector<std::uint32_t>& indices, Adjacency& adjacency) {
  std::ranges::sort(edges, {}, [](const HalfEdge& e) { return std::uint64_t{e.upper_vertex} << 32 | e.corner; });
  for (std::size_t i = 0, end = 0; i < edges.size(); i = end) {
    while (end < edges.size() && edges[end].upper_vertex == edges[i].upper_vertex) ++end;
    // Where more than two triangles meet, any pairing would depend on their order.
    if (end - i != 2) continue;
    const std::uint32_t a = edges[i].corner, b = edges[i + 1].corner;
    if (indices[a] == indices[b]) continue;
    adjacency.triangles[a / 3].neighbours[a % 3] = b / 3;
    adjacency.triangles[b / 3].neighbours[b % 3] = a / 3;
  }
}

void find_neighbours(const scene::Geometry& geometry, Adjacency& adjacency) {
  const std::vector<std::uint32_t>& indices = geometry.indices;
  const auto for_each_edge = [&](const auto& visit) {
    for (std::uint32_t corner = 0; corner < 3 * adjacency.triangles.size(); ++corner) {
      const std::uint32_t from = indices[corner], to = indices[next_corner(corner)];
      visit(std::min(from, to), HalfEdge{std::max(from, to), corner});
    }
  };
  std::vector<std::uint32_t> starts(geometry.positions.size() + 2);
  for_each_edge([&](std::uint32_t lower, HalfEdge) { ++starts[lower + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<HalfEdge> edges(starts.back());
  for_each_edge([&](std::uint32_t lower, HalfEdge edge) { edges[starts[lower + 1]++] = edge; });
  parallel_for(geometry.positions.size(), 16384, [&](std::size_t begin, std::size_t end) {
    for (std::size_t v = begin; v < end; ++v) {
      pair_up(std::span(edges).subspan(starts[v], starts[v + 1] - starts[v]), indices, adjacency);
    }
  });
}

glm::dvec3 normal(const scene::Geometry& geometry, std::size_t triangle) {
  const auto corner = [&](int i) { return glm::dvec3(geometry.positions[geometry.indices[3 * triangle + i]]); };
  return glm::cross(corner(1) - corner(0), corner(2) - corner(0));
}

bool point_the_same_way(const glm::dvec3& a, const glm::dvec3& b) {
  constexpr double kMostRadians = 1e-4;
  const glm::dvec3 cross = glm::cross(a, b);
  const double dot = glm::dot(a, b);
  return dot > 0 && glm::dot(cross, cross) <= kMostRadians * kMostRadians * dot * dot;
}

void find_components(const scene::Geometry& geometry, Adjacency& adjacency) {
  std::vector<bool> reached(adjacency.triangles.size());
  std::vector<std::uint32_t> members;
  for (std::uint32_t first = 0; first < reached.size(); ++first) {
    if (reached[first]) continue;
    reached[first] = true;
    members.assign(1, first);
    for (std::size_t i = 0; i < members.size(); ++i) {
      for (const std::uint32_t neighbour : adjacency.triangles[members[i]].neighbours) {
        if (neighbour == Adjacency::kNone || reached[neighbour]) continue;
        reached[neighbour] = true;
        members.push_back(neighbour);
      }
    }
    const glm::dvec3 facing = normal(geometry, first);
    const bool curved = std::any_of(members.begin() + 1, members.end(), [&](std::uint32_t member) {
      return !point_the_same_way(facing, normal(geometry, member));
    });
    for (const std::uint32_t member : members) {
      adjacency.triangles[member].component = first;
      adjacency.triangles[member].curved = curved;
    }
  }
}

}  // namespace

Adjacency::Adjacency(const scene::Geometry& geometry)
    : triangles(geometry.indices.size() / 3, {{kNone, kNone, kNone}, 0, false}) {
  find_neighbours(geometry, *this);
  find_components(geometry, *this);
  for (const glm::vec3& p : geometry.positions) {
    const float largest = std::max({std::abs(p.x), std::abs(p.y), std::abs(p.z)});
    if (std::isfinite(largest)) largest_coordinate = std::max(largest_coordinate, largest);
  }
}

}  // namespace sheer::geometry
