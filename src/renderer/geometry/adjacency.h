#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/cache.h"
#include "renderer/scene/geometry.h"

namespace sheer::geometry {

/// A seam is an edge across which an attribute jumps. These are the attributes whose seams would show in the picture.
/// Those of vertex colours always do.
struct Seams {
  bool normals = false;      // the surface is lit; if it has no normals, those of its faces count
  bool uvs = false;          // it has a texture
  bool flat_colors = false;  // each triangle takes the colour of its first vertex

  std::uint64_t key() const { return (normals ? 1 : 0) | (uvs ? 2 : 0) | (flat_colors ? 4 : 0); }
};

/// How a mesh's triangles hang together. Two are neighbours if they have an edge in the same place, agree in winding,
/// and no seam shows between them. They need not share vertices, since many files give each triangle its own.
struct Adjacency {
  static constexpr std::uint32_t kNone = ~0U;

  struct Triangle {
    std::array<std::uint32_t, 3> neighbours;  // across the edge from vertex i to vertex i + 1
    std::uint32_t component;                  // the first triangle of all those connected to this one
    float bend;  // about the largest angle, in radians, between it and a neighbour, or between its vertices' normals
  };

  Adjacency(const scene::Geometry& geometry, Seams seams);

  std::vector<Triangle> triangles;
  float largest_coordinate = 0;
};

inline std::shared_ptr<const Adjacency> adjacency_of(const std::shared_ptr<const scene::Geometry>& geometry,
                                                     Cache& cache, Seams seams) {
  return cache.get<Adjacency>(geometry, seams.key(), [&] { return Adjacency(*geometry, seams); });
}

}  // namespace sheer::geometry
