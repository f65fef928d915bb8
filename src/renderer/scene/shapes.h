#pragma once

#include "renderer/scene/geometry.h"

/// Simple shapes, with normals and texture coordinates. Each is centred on the origin and fits a unit cube.
/// `segments` is the count once round; `thickness` is a tube's diameter.
namespace sheer::scene {

/// These two face +z, and show a texture upright.
Geometry make_quad();
Geometry make_disc(int segments);

Geometry make_box();

/// The axis of these two is y.
Geometry make_sphere(int segments);
Geometry make_cylinder(int segments);

/// These two lie in the plane of x and y. The knot is a trefoil.
Geometry make_torus(int segments, float thickness);
Geometry make_knot(int segments, float thickness);

}  // namespace sheer::scene
