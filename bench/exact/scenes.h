#pragma once

#include "sheer/render.h"

/// Each mesh is one kind of load, unlit and seeded, and fills about the box from -1 to 1.
namespace sheer::bench {

inline Scene scene_of(const Mesh& mesh) {
  Scene scene;
  scene.add(mesh);
  return scene;
}

/// Looks at that box from +z.
RenderOptions front_view(Size size);

/// Spheres that cut through each other, of `alpha`, with about so many triangles in all.
Mesh spheres(int count, int triangles, float alpha);

/// 60 of those: translucent, with 250,000 triangles; or opaque, with a million.
inline Mesh bubbles() { return spheres(60, 250'000, 0.3F); }
inline Mesh pebbles() { return spheres(60, 1'000'000, 1); }

/// Soft textured puffs that face the camera.
Mesh mist(int puffs = 2000);

/// Cut-out leaves, turned every way.
Mesh hedge(int leaves = 30'000);

/// Translucent hairs, thinner than a pixel at 1080p.
Mesh fur(int hairs = 20'000);

/// Panes that each fill most of the view. With a `tilt` of 0 none cross; with 1 each crosses all the others.
Mesh panes(int count, float alpha, float tilt);

/// Squares that all lie in one plane, as a flat game's sprites do.
Mesh sprites(int count, AlphaMode mode);

/// Panes that all cross along one line.
Mesh fan(int count, float alpha);

/// Loose triangles with sides of about `side`, in a cube with sides of `extent`.
Mesh shards(int count, float alpha, float side, float extent);

}  // namespace sheer::bench
