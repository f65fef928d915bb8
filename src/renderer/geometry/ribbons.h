#pragma once

#include <cstdint>
#include <vector>

#include "renderer/geometry/adjacency.h"

namespace sheer::geometry {

/// Hair and fur come as ribbons: strips of long, narrow quads that share only their short edges.
struct Ribbons {
  /// Edges are numbered as in `Adjacency`.
  struct Triangle {
    std::uint8_t end, side;  // the edge across the ribbon, and the open one along it
    std::int8_t partner;     // how far on the other half of its quad is: 1, -1, or 0 for a tip
  };

  Ribbons(const scene::Geometry& geometry, const Adjacency& adjacency);

  std::vector<Triangle> triangles;  // empty if the mesh is anything else
};

}  // namespace sheer::geometry
