// Geometry from arrays in memory, and back. Each function throws `Error` if the arrays do not fit together.
#pragma once

#include <span>

#include "renderer/scene/geometry.h"
#include "sheer/scene.h"

namespace sheer::scene {

/// The mesh's vertices and indices. Its material, its origin and the colours of its faces are the caller's business.
Geometry geometry_of(const Mesh& mesh, Topology topology = Topology::triangles);

/// `geometry` with three vertices of its own for each triangle, so that each triangle can have one of `colors`.
Geometry with_face_colors(const Geometry& geometry, std::span<const StraightRgba> colors);

/// `geometry` with other positions. Triangles that had normals and are given none get smooth ones.
Geometry with_vertices(const Geometry& geometry, std::span<const Vec3> positions, std::span<const Vec3> normals);

/// The arrays of a geometry of triangles.
Mesh mesh_of(const Geometry& geometry);

}  // namespace sheer::scene
