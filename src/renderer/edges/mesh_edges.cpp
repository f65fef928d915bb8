#include "renderer/edges/mesh_edges.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <span>

#include "renderer/geometry/bounds.h"

namespace sheer::edges {
namespace {

/// For each vertex, the first one that has the same position. Positions are rounded a little, since the two sides of a
/// seam are often worked out apart, as the sines of 0 and of 2 pi.
std::vector<std::uint32_t> weld(const scene::Geometry& geometry) {
  const std::vector<glm::vec3>& positions = geometry.positions;
  const geometry::Box box = geometry::bounds_of(geometry);
  const double size = glm::distance(box.lower, box.upper);
  const double per_step = size > 0 && std::isfinite(size) ? std::exp2(19 - std::floor(std::log2(size))) : 1;
  std::vector<std::uint32_t> table(std::bit_ceil(positions.size() * 3 / 2 + 2)), firsts(positions.size());
  const int shift = 64 - std::countr_zero(table.size());
  const auto bits_of = [&](std::uint32_t vertex) {
    return glm::floatBitsToUint(glm::vec3(glm::floor(glm::dvec3(positions[vertex]) * per_step + 0.5)));
  };
  for (std::uint32_t vertex = 0; vertex < positions.size(); ++vertex) {
    const glm::uvec3 bits = bits_of(vertex);
    std::uint64_t hash = 0;
    for (int axis = 0; axis < 3; ++axis) hash = (hash ^ hash >> 32 ^ bits[axis]) * 0x9E3779B97F4A7C15U;
    // The table holds each vertex plus 1, so that 0 is an empty slot.
    std::size_t slot = hash >> shift;
    while (table[slot] != 0 && bits_of(table[slot] - 1) != bits) slot = (slot + 1) & (table.size() - 1);
    if (table[slot] == 0) table[slot] = vertex + 1;
    firsts[vertex] = table[slot] - 1;
  }
  return firsts;
}

/// One side of one triangle.
struct HalfEdge {
  std::uint32_t low, high;  // its welded vertices
  std::uint32_t triangle;
  bool runs_upwards;  // from `low` to `high`
};

/// Calls `visit` with each run of half-edges that join the same two vertices.
template <class Visit>
void for_each_edge(const std::vector<HalfEdge>& sorted, const Visit& visit) {
  for (auto first = sorted.begin(); first != sorted.end();) {
    const auto end = std::find_if(
        first, sorted.end(), [&](const HalfEdge& half) { return half.low != first->low || half.high != first->high; });
    visit(std::span(first, end));
    first = end;
  }
}

std::vector<HalfEdge> sorted_half_edges(const scene::Geometry& geometry, const std::vector<std::uint32_t>& welded) {
  const auto for_each_half = [&](const auto& visit) {
    for (std::uint32_t triangle = 0; triangle < geometry.indices.size() / 3; ++triangle) {
      const auto corner = [&](std::size_t k) { return welded[geometry.indices[std::size_t{3} * triangle + k % 3]]; };
      if (corner(0) == corner(1) || corner(1) == corner(2) || corner(2) == corner(0)) continue;
      for (std::size_t k = 0; k < 3; ++k)
        visit(HalfEdge{std::min(corner(k), corner(k + 1)), std::max(corner(k), corner(k + 1)), triangle,
                       corner(k) < corner(k + 1)});
    }
  };
  // A counting sort by the lower vertex leaves only short runs to sort.
  std::vector<std::size_t> next(welded.size() + 1);
  for_each_half([&](const HalfEdge& half) { ++next[half.low + 1]; });
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<HalfEdge> halves(next.back());
  for_each_half([&](const HalfEdge& half) { halves[next[half.low]++] = half; });
  for (std::size_t vertex = 0, first = 0; vertex < welded.size(); first = next[vertex++]) {
    std::ranges::sort(std::span(halves).subspan(first, next[vertex] - first), {},
                      [](const HalfEdge& half) { return std::pair(half.high, half.triangle); });
  }
  return halves;
}

/// Meshes mend T-junctions with triangles that have no area. Such a triangle takes the normal of the face beyond its
/// longest side, so that it neither makes a crease nor hides one.
std::vector<glm::vec3> face_normals(const scene::Geometry& geometry, const std::vector<HalfEdge>& halves) {
  std::vector<glm::vec3> normals(geometry.indices.size() / 3);
  std::vector<double> longest(normals.size());
  for (std::size_t i = 0; i < normals.size(); ++i) {
    const auto corner = [&](std::size_t k) { return glm::dvec3(geometry.positions[geometry.indices[3 * i + k]]); };
    const glm::dvec3 a = corner(0), b = corner(1), c = corner(2), cross = glm::cross(b - a, c - a);
    longest[i] = std::max({glm::distance(a, b), glm::distance(b, c), glm::distance(c, a)});
    const double rounding = 0x1p-21 * (glm::length(a) + longest[i]);
    normals[i] = glm::length(cross) > rounding * longest[i] ? scene::unit_or_zero(cross) : glm::vec3(0);
  }
  for_each_edge(halves, [&](std::span<const HalfEdge> edge) {
    for (std::size_t k = 0; k < 2 && edge.size() == 2; ++k) {
      const std::uint32_t own = edge[k].triangle;
      if (normals[own] == glm::vec3(0) && glm::distance(glm::dvec3(geometry.positions[edge[k].low]),
                                                        glm::dvec3(geometry.positions[edge[k].high])) >= longest[own])
        normals[own] = normals[edge[1 - k].triangle];
    }
  });
  return normals;
}

}  // namespace

MeshEdges::MeshEdges(const scene::Geometry& geometry, float crease_degrees) {
  // The small terms keep rounding from deciding: at the diagonal of a flat face, and in a prism of just that angle.
  const float crease_cosine = std::cos(glm::radians(crease_degrees + 0.1F));
  const std::vector<std::uint32_t> welded = weld(geometry);
  const std::vector<HalfEdge> halves = sorted_half_edges(geometry, welded);
  const std::vector<glm::vec3> normals = face_normals(geometry, halves);

  using Ends = std::array<std::uint32_t, 2>;
  std::vector<Ends> given;
  for (std::size_t i = 0; i + 1 < geometry.edges.size(); i += 2) {
    const auto [low, high] = std::minmax(welded[geometry.edges[i]], welded[geometry.edges[i + 1]]);
    given.push_back({low, high});
  }
  std::ranges::sort(given);
  given.erase(std::unique(given.begin(), given.end()), given.end());
  std::vector<bool> is_placed(given.size());

  for_each_edge(halves, [&](std::span<const HalfEdge> faces) {
    const glm::vec3 first = normals[faces.front().triangle];
    Edge edge{{faces[0].low, faces[0].high}, {first, normals[faces.back().triangle]}};
    bool is_sharp = first != glm::vec3(0);
    if (faces.size() == 2) {
      // Triangles that disagree in winding still make one smooth surface.
      if (faces[0].runs_upwards == faces[1].runs_upwards) edge.normals[1] = -edge.normals[1];
      is_sharp = is_sharp && edge.normals[1] != glm::vec3(0) && glm::dot(first, edge.normals[1]) < crease_cosine;
    } else if (faces.size() > 2) {
      edge.normals = {};
      is_sharp = is_sharp && std::ranges::any_of(faces, [&](const HalfEdge& face) {
                   return std::abs(glm::dot(first, normals[face.triangle])) < crease_cosine;
                 });
    }
    if (!given.empty()) {
      const auto found = std::ranges::lower_bound(given, edge.vertices);
      is_sharp = found != given.end() && *found == edge.vertices;
      if (is_sharp) is_placed[found - given.begin()] = true;
    }
    if (is_sharp) {
      sharp.push_back(edge);
    } else if (glm::distance(edge.normals[0], edge.normals[1]) > 1e-4F) {
      const glm::vec3 run = geometry.positions[faces[0].high] - geometry.positions[faces[0].low];
      edge.is_convex = (glm::dot(glm::cross(edge.normals[0], edge.normals[1]), run) > 0) == faces[0].runs_upwards;
      smooth.push_back(edge);
    }
  });
  for (std::size_t i = 0; i < given.size(); ++i) {
    if (!is_placed[i]) sharp.push_back({given[i], {}});
  }
}

}  // namespace sheer::edges
