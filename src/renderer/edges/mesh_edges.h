#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "renderer/scene/geometry.h"

namespace sheer::edges {

/// The edges of a mesh that can become lines. Vertices at one position count as one, so a seam in the normals or the
/// texture coordinates is no border.
struct MeshEdges {
  struct Edge {
    std::array<std::uint32_t, 2> vertices;
    std::array<glm::vec3, 2> normals;  // of the faces on either side; 0 if there are more than two, or none
    bool is_convex = true;             // seen from the side of the normals
  };

  /// Faces that meet at more than `crease_degrees` make a crease. The geometry's own `edges`, if it has any, take the
  /// place of the creases and the borders.
  MeshEdges(const scene::Geometry& geometry, float crease_degrees);

  std::vector<Edge> sharp;   // creases and borders, which are always drawn
  std::vector<Edge> smooth;  // drawn where they are on the silhouette
};

}  // namespace sheer::edges
