#pragma once

#include <cmath>

#include "renderer/raster/tile.h"

namespace sheer::visibility {

/// A number for each corner of a square. It is one vector on every target, so it needs no dispatch; glm's stays scalar.
using AtCorners = float __attribute__((vector_size(16)));

inline AtCorners at_all_corners(float value) { return AtCorners{value, value, value, value}; }
inline AtCorners lesser(AtCorners a, AtCorners b) { return b < a ? b : a; }
inline AtCorners greater(AtCorners a, AtCorners b) { return a < b ? b : a; }
inline bool all_less(AtCorners a, AtCorners b) {
  const auto less = a < b;
  return (less[0] & less[1] & less[2] & less[3]) != 0;
}

/// Of the square with this top left corner.
inline AtCorners at_corners(const raster::Plane& plane, float x, float y, float side) {
  return plane.origin + plane.dx * (x + AtCorners{0, side, 0, side}) + plane.dy * (y + AtCorners{0, 0, side, side});
}

/// Whether every two of some planes are coplanar, all over a square. They are if, at each of its corners, one inverse
/// depth is within the tolerance of them all.
struct Coplanarity {
  AtCorners least = at_all_corners(-INFINITY), most = at_all_corners(INFINITY);

  void add(const Coplanarity& other) { least = greater(least, other.least), most = lesser(most, other.most); }
  void add(AtCorners corners, float tolerance) { add({corners - tolerance, corners + tolerance}); }
  bool holds() const { return all_less(least, most); }
};

}  // namespace sheer::visibility
