#pragma once

#include "base/cache.h"
#include "renderer/scene/instance.h"

namespace sheer::geometry {

/// Whether a mesh's triangles enclose a volume, and which way they face.
struct Solidity {
  explicit Solidity(const scene::Geometry& geometry);

  /// Every edge is met by one that runs the other way between the same two positions.
  bool is_closed = false;
  /// The signed volume over the unsigned one, both seen from the middle of the mesh. It is 1 for a convex solid, and
  /// negative for a mesh that is turned inside out.
  double outwardness = 0;
};

/// Whether nobody outside the mesh can see the back of a triangle.
bool hides_back_faces(const std::shared_ptr<const scene::Geometry>& geometry, Cache& cache);

/// Cartoon models get their outline from a black copy that is turned inside out. Such a copy must cast no shadow.
bool is_outline_hull(const scene::Instance& instance, Cache& cache);

}  // namespace sheer::geometry
