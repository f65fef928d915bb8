#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "renderer/scene/geometry.h"

namespace sheer::shadow {

struct SimplifiedTriangle {
  std::array<std::uint32_t, 3> vertices;
  std::uint32_t original;  // the triangle that it comes from
};

/// Vertex clustering (Rossignac and Borrel, 1993): all the vertices in a cube of that side become the first of them,
/// and the triangles that still have three corners are kept.
std::vector<SimplifiedTriangle> simplify(const scene::Geometry& geometry, double cube_side);

}  // namespace sheer::shadow
