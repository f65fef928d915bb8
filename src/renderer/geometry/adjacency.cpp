#include "renderer/geometry/adjacency.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <span>

#include "base/parallel.h"

namespace sheer::geometry {

namespace {

// A crease of under two degrees changes the light by about one step of an 8-bit picture.
constexpr float kLeastCreaseRadians = 0.03F;
constexpr std::size_t kGrain = 16384;

std::uint32_t next_corner(std::uint32_t corner) { return corner % 3 == 2 ? corner - 2 : corner + 1; }

float distance_squared(const auto& a, const auto& b) { return glm::dot(a - b, a - b); }

/// Whether two vertices in one place are alike in all that shows.
bool are_alike(const scene::Geometry& geometry, Seams seams, std::uint32_t a, std::uint32_t b) {
  const auto differ = [&](const auto& attribute, float by) {
    return !attribute.empty() && !(distance_squared(attribute[a], attribute[b]) <= by * by);
  };
  if (geometry.positions[a] != geometry.positions[b] || differ(geometry.colors, 1.0F / 512)) return false;
  if (seams.normals && differ(geometry.normals, kLeastCreaseRadians)) return false;
  return !seams.uvs || std::ranges::none_of(geometry.uvs, [&](const auto& set) { return differ(set, 1.0F / 16384); });
}

/// For each vertex, the first one that it is welded to.
std::vector<std::uint32_t> weld(const scene::Geometry& geometry, Seams seams) {
  // Many vertices in one place that are all unlike would make the search quadratic.
  constexpr int kMostProbes = 32;
  const std::size_t count = geometry.positions.size(), mask = std::bit_ceil(2 * count) - 1;
  std::vector<std::uint32_t> welded(count), table(mask + 1, Adjacency::kNone);
  for (std::uint32_t vertex = 0; vertex < count; ++vertex) {
    const glm::uvec3 bits = glm::floatBitsToUint(geometry.positions[vertex] + 0.0F);  // the sum makes -0 into 0
    const std::uint64_t hash =
        bits.x * 0x9E3779B97F4A7C15U ^ bits.y * 0xC2B2AE3D27D4EB4FU ^ bits.z * 0x165667B19E3779F9U;
    welded[vertex] = vertex;
    for (int probe = 0; probe < kMostProbes; ++probe) {
      std::uint32_t& entry = table[((hash >> 32) + probe) & mask];
      if (entry == Adjacency::kNone) {
        entry = vertex;
        break;
      }
      if (!are_alike(geometry, seams, entry, vertex)) continue;
      welded[vertex] = entry;
      break;
    }
  }
  return welded;
}

/// An edge of one triangle. It is listed under the lower of its two vertices.
struct HalfEdge {
  std::uint32_t upper_vertex : 31;
  bool rises : 1;        // whether it runs from the lower vertex to the upper
  std::uint32_t corner;  // where it starts, in the indices
};

/// Calls `join` with the corners of each two half-edges that make one edge, and run against each other. Where more than
/// two triangles meet, any pairing would depend on their order, so there is none.
void pair_up(std::span<HalfEdge> edges, const auto& join) {
  std::ranges::sort(edges, {}, [](const HalfEdge& e) { return e.upper_vertex; });
  for (std::size_t i = 0, end = 0; i < edges.size(); i = end) {
    while (end < edges.size() && edges[end].upper_vertex == edges[i].upper_vertex) ++end;
    if (end - i == 2 && edges[i].rises != edges[i + 1].rises) join(edges[i].corner, edges[i + 1].corner);
  }
}

void find_neighbours(const scene::Geometry& geometry, Seams seams, std::span<const glm::vec3> normals,
                     Adjacency& adjacency) {
  const std::vector<std::uint32_t> welded = weld(geometry, seams);
  const std::vector<std::uint32_t>& indices = geometry.indices;
  const auto for_each_edge = [&](const auto& visit) {
    for (std::uint32_t first = 0; first < 3 * adjacency.triangles.size(); first += 3) {
      for (const std::uint32_t corner : {first, first + 1, first + 2}) {
        const std::uint32_t from = welded[indices[corner]],
                            to = welded[indices[corner == first + 2 ? first : corner + 1]];
        visit(std::min(from, to), HalfEdge{std::max(from, to), from < to, corner});
      }
    }
  };
  std::vector<std::uint32_t> starts(geometry.positions.size() + 2);
  for_each_edge([&](std::uint32_t lower, HalfEdge) { ++starts[lower + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<HalfEdge> edges(starts.back());
  for_each_edge([&](std::uint32_t lower, HalfEdge edge) { edges[starts[lower + 1]++] = edge; });

  const bool is_faceted = seams.normals && geometry.normals.empty();
  const bool has_face_colors = seams.flat_colors && !geometry.colors.empty();
  const auto join = [&](std::uint32_t a, std::uint32_t b) {
    if (is_faceted && distance_squared(normals[a / 3], normals[b / 3]) > kLeastCreaseRadians * kLeastCreaseRadians)
      return;
    if (has_face_colors && geometry.colors[indices[a / 3 * 3]] != geometry.colors[indices[b / 3 * 3]]) return;
    adjacency.triangles[a / 3].neighbours[a % 3] = b / 3;
    adjacency.triangles[b / 3].neighbours[b % 3] = a / 3;
  };
  parallel_for(geometry.positions.size(), kGrain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t v = begin; v < end; ++v)
      pair_up(std::span(edges).subspan(starts[v], starts[v + 1] - starts[v]), join);
  });
}

/// Numbers the connected components with a union-find forest, in which the lower triangle of two becomes the root.
void find_components(std::vector<Adjacency::Triangle>& triangles) {
  const auto root_of = [&](std::uint32_t i) {
    while (triangles[i].component != i) i = triangles[i].component = triangles[triangles[i].component].component;
    return i;
  };
  for (std::uint32_t i = 0; i < triangles.size(); ++i) {
    std::uint32_t root = triangles[i].component = i;
    for (const std::uint32_t neighbour : triangles[i].neighbours) {
      if (neighbour >= i) continue;
      const std::uint32_t other = root_of(neighbour);
      triangles[std::max(root, other)].component = std::min(root, other);
      root = std::min(root, other);
    }
  }
  for (Adjacency::Triangle& triangle : triangles) triangle.component = triangles[triangle.component].component;
}

float bend_of(const scene::Geometry& geometry, Seams seams, std::span<const glm::vec3> normals,
              const Adjacency::Triangle& triangle, std::uint32_t number) {
  constexpr float kRoundingRadians = 1e-4F;
  float most = 0;
  for (std::uint32_t corner = 3 * number; corner < 3 * number + 3; ++corner) {
    if (const std::uint32_t neighbour = triangle.neighbours[corner % 3]; neighbour != Adjacency::kNone)
      most = std::max(most, distance_squared(normals[number], normals[neighbour]));
    if (!seams.normals || geometry.normals.empty()) continue;
    const std::uint32_t from = geometry.indices[corner], to = geometry.indices[next_corner(corner)];
    most = std::max(most, distance_squared(geometry.normals[from], geometry.normals[to]));
  }
  return most > kRoundingRadians * kRoundingRadians ? std::min(std::sqrt(most), 2.0F) : 0;
}

}  // namespace

Adjacency::Adjacency(const scene::Geometry& geometry, Seams seams)
    : triangles(geometry.indices.size() / 3, {{kNone, kNone, kNone}, 0, 0}) {
  std::vector<glm::vec3> normals(triangles.size());
  parallel_for(triangles.size(), kGrain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const auto corner = [&](int at) { return glm::dvec3(geometry.positions[geometry.indices[3 * i + at]]); };
      normals[i] = scene::unit_or_zero(glm::cross(corner(1) - corner(0), corner(2) - corner(0)));
    }
  });
  find_neighbours(geometry, seams, normals, *this);
  find_components(triangles);
  parallel_for(triangles.size(), kGrain, [&](std::size_t begin, std::size_t end) {
    for (auto i = static_cast<std::uint32_t>(begin); i < end; ++i)
      triangles[i].bend = bend_of(geometry, seams, normals, triangles[i], i);
  });
  for (const glm::vec3& p : geometry.positions) {
    const float largest = std::max({std::abs(p.x), std::abs(p.y), std::abs(p.z)});
    if (std::isfinite(largest)) largest_coordinate = std::max(largest_coordinate, largest);
  }
}

}  // namespace sheer::geometry
