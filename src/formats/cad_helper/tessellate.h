#pragma once

#include <TopoDS_Shape.hxx>
#include <functional>
#include <optional>

#include "formats/models/common/imported.h"

namespace sheer::cad_helper {

struct Tessellation {
  models::ImportedMesh mesh;
  glm::dvec3 origin{0};        // from which its vertices are counted
  std::size_t lost_faces = 0;  // those that could not be cut into triangles
};

/// The material of a face, or nothing if the face is hidden.
using MaterialOfFace = std::function<std::optional<std::size_t>(const TopoDS_Shape&)>;

/// Triangles that lie within `tolerance` of the faces of `shape`, with the normals of the true surfaces, and with the
/// edges between the faces in `Geometry::edges`.
Tessellation tessellate_faces(const TopoDS_Shape& shape, double tolerance, const MaterialOfFace& material_of);

/// Lines that lie within `tolerance` of the edges of a shape that has no faces.
Tessellation tessellate_curves(const TopoDS_Shape& shape, double tolerance, std::size_t material);

}  // namespace sheer::cad_helper
