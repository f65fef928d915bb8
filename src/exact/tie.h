#pragma once

#include <cmath>
#include <glm/common.hpp>
#include <glm/vec4.hpp>
#include <glm/vector_relational.hpp>

#include "raster/tile.h"

namespace sheer::exact {

/// At the corners of the square with this top left corner.
inline glm::vec4 at_corners(const raster::Plane& plane, float x, float y, float side) {
  return {plane.at(x, y), plane.at(x + side, y), plane.at(x, y + side), plane.at(x + side, y + side)};
}

/// Whether every two of some planes are coplanar, all over a square. They are if, at each of its corners, one nearness
/// is within the tolerance of them all.
struct Tie {
  glm::vec4 least{-INFINITY}, most{INFINITY};

  void add(const Tie& other) { least = glm::max(least, other.least), most = glm::min(most, other.most); }
  void add(glm::vec4 corners, float tolerance) { add({corners - tolerance, corners + tolerance}); }
  bool holds() const { return glm::all(glm::lessThan(least, most)); }
};

}  // namespace sheer::exact
