#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/cache.h"
#include "renderer/scene/geometry.h"

namespace sheer::geometry {

/// How a mesh's triangles hang together. Two are neighbours if they share an edge's vertices, by index, and agree in
/// winding: every attribute is then continuous across that edge.
struct Adjacency {
  static constexpr std::uint32_t kNone = ~0U;

  struct Triangle {
    std::array<std::uint32_t, 3> neighbours;  // across the edge from vertex i to vertex i + 1
    std::uint32_t component : 31;             // the first triangle of all those connected to this one
    bool curved : 1;                          // they do not all lie in one plane
  };

  explicit Adjacency(const scene::Geometry& geometry);

  std::vector<Triangle> triangles;
  float largest_coordinate = 0;
};

inline std::shared_ptr<const Adjacency> adjacency_of(const std::shared_ptr<const scene::Geometry>& geometry,
                                                     Cache& cache) {
  return cache.get<Adjacency>(geometry, 0, [&] { return Adjacency(*geometry); });
}

}  // namespace sheer::geometry
