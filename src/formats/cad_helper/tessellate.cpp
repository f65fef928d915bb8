#include "formats/cad_helper/tessellate.h"

#include <BRepAdaptor_Surface.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepGProp.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepTools.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <Geom_Surface.hxx>
#include <NCollection_Map.hxx>
#include <Poly_Polygon3D.hxx>
#include <Poly_PolygonOnTriangulation.hxx>
#include <Poly_Triangulation.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_ShapeMapHasher.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Face.hxx>
#include <map>

#include "formats/models/common/vertices.h"

namespace sheer::cad_helper {
namespace {

using ShapeSet = NCollection_Map<TopoDS_Shape, TopTools_ShapeMapHasher>;

glm::dvec3 to_vector(const gp_XYZ& xyz) { return {xyz.X(), xyz.Y(), xyz.Z()}; }

/// Open CASCADE keeps the result in the shape.
void cut(const TopoDS_Shape& shape, double tolerance) {
  // However small a hole is, it gets ten sides or so, so that the shading across its triangles stays smooth.
  constexpr double kMostRadians = 0.6;
  IMeshTools_Parameters parameters;
  parameters.Deflection = tolerance;
  parameters.Angle = 2 * kMostRadians;  // it takes half of this for each segment of an arc
  const BRepMesh_IncrementalMesh mesher(shape, parameters);
}

/// Open CASCADE 7.6 gives some bands between two circles, such as a countersink, a seam that runs the wrong way, and
/// then no triangles. Gives such a face anew, with triangles, and any other as it is.
TopoDS_Face with_mended_seam(const TopoDS_Face& face, double tolerance) {
  TopLoc_Location location;
  if (!BRep_Tool::Triangulation(face, location).IsNull()) return face;
  const opencascade::handle<Geom_Surface> surface = BRep_Tool::Surface(face);
  if (surface.IsNull() || !surface->IsUPeriodic()) return face;
  double first_u = 0, last_u = 0, first_v = 0, last_v = 0;
  BRepTools::UVBounds(face, first_u, last_u, first_v, last_v);
  for (TopExp_Explorer edges(face, TopAbs_EDGE); edges.More(); edges.Next()) {
    const TopoDS_Edge& edge = TopoDS::Edge(edges.Current());
    gp_Pnt2d from, to;
    BRep_Tool::UVPoints(edge, face, from, to);
    const auto lies_at = [&](double v) {
      return std::abs(from.Y() - v) + std::abs(to.Y() - v) < 1e-3 * (last_v - first_v);
    };
    if (!BRep_Tool::IsClosed(edge, face) && !lies_at(first_v) && !lies_at(last_v)) return face;
  }
  BRepBuilderAPI_MakeFace band(surface, 0, surface->UPeriod(), first_v, last_v, Precision::Confusion());
  if (!band.IsDone()) return face;
  cut(band.Face(), tolerance);
  return band.Face();
}

/// Exporters leave faces behind that are narrower than any picture would show.
bool is_sliver(const TopoDS_Face& face, double tolerance) {
  GProp_GProps area, perimeter;
  BRepGProp::SurfaceProperties(face, area);
  BRepGProp::LinearProperties(face, perimeter);
  return std::abs(area.Mass()) <= tolerance * perimeter.Mass();
}

/// A part whose positions are still doubles.
struct ExactPart {
  scene::Geometry geometry;
  std::vector<glm::dvec3> positions;
};

Tessellation round_to_floats(std::map<std::size_t, ExactPart>&& by_material) {
  Tessellation result;
  std::vector<glm::dvec3> all;
  for (const auto& [material, part] : by_material) all.insert(all.end(), part.positions.begin(), part.positions.end());
  result.origin = models::origin_for(all);
  for (auto& [material, part] : by_material) {
    for (const glm::dvec3& position : part.positions) part.geometry.positions.emplace_back(position - result.origin);
    models::ImportedPart& imported = result.mesh.parts.emplace_back();
    imported.geometry = std::move(part.geometry);
    imported.material = material;
  }
  return result;
}

void add_face(const TopoDS_Face& face, const Poly_Triangulation& triangles, const gp_Trsf& placement, ExactPart& part) {
  const auto first = static_cast<std::uint32_t>(part.positions.size());
  for (int i = 1; i <= triangles.NbNodes(); ++i)
    part.positions.push_back(to_vector(triangles.Node(i).Transformed(placement).XYZ()));

  const bool is_reversed = (face.Orientation() == TopAbs_REVERSED) != placement.IsNegative();
  std::vector<glm::dvec3> mean_normals(triangles.NbNodes(), glm::dvec3(0));
  for (int i = 1; i <= triangles.NbTriangles(); ++i) {
    std::array<int, 3> corners{};
    triangles.Triangle(i).Get(corners[0], corners[is_reversed ? 2 : 1], corners[is_reversed ? 1 : 2]);
    const auto at = [&](int corner) { return part.positions.at(first + corners[corner] - 1); };
    const glm::dvec3 normal = glm::cross(at(1) - at(0), at(2) - at(0));
    for (const int corner : corners) {
      part.geometry.indices.push_back(first + corner - 1);
      mean_normals[corner - 1] += normal;
    }
  }

  // The surface's own normal is exact, but at a pole or an apex it has none, and a file may hold only triangles.
  const bool has_surface = triangles.HasUVNodes() && !BRep_Tool::Surface(face).IsNull();
  BRepAdaptor_Surface surface;
  if (has_surface) surface.Initialize(face, false);
  for (int i = 1; i <= triangles.NbNodes(); ++i) {
    const glm::vec3 mean = scene::unit_or_zero(mean_normals[i - 1]);
    gp_Pnt point;
    gp_Vec along_u, along_v;
    if (has_surface) surface.D1(triangles.UVNode(i).X(), triangles.UVNode(i).Y(), point, along_u, along_v);
    const glm::vec3 exact = scene::unit_or_zero(to_vector(along_u.Crossed(along_v).XYZ()));
    const float agreement = glm::dot(exact, mean);
    part.geometry.normals.push_back(std::abs(agreement) > 0.5F ? std::copysign(1.0F, agreement) * exact : mean);
  }
}

/// Leaves out the seam at which a face meets itself, as a cylinder does: that is no edge of the part.
void add_edges(const TopoDS_Face& face, const opencascade::handle<Poly_Triangulation>& triangles,
               const TopLoc_Location& location, std::uint32_t first_vertex, ShapeSet& done, scene::Geometry& geometry) {
  for (TopExp_Explorer edges(face, TopAbs_EDGE); edges.More(); edges.Next()) {
    const TopoDS_Edge& edge = TopoDS::Edge(edges.Current());
    if (BRep_Tool::Degenerated(edge) || BRep_Tool::IsClosed(edge, face)) continue;
    const auto& line = BRep_Tool::PolygonOnTriangulation(edge, triangles, location);
    if (line.IsNull() || !done.Add(edge)) continue;
    for (int i = 1; i < line->NbNodes(); ++i) {
      const int from = line->Node(i), to = line->Node(i + 1);
      if (std::min(from, to) >= 1 && std::max(from, to) <= triangles->NbNodes())
        geometry.edges.insert(geometry.edges.end(), {first_vertex + from - 1, first_vertex + to - 1});
    }
  }
}

}  // namespace

Tessellation tessellate_faces(const TopoDS_Shape& shape, double tolerance, const MaterialOfFace& material_of) {
  cut(shape, tolerance);
  std::map<std::size_t, ExactPart> parts;
  std::size_t lost_faces = 0;
  ShapeSet done;
  for (TopExp_Explorer faces(shape, TopAbs_FACE); faces.More(); faces.Next()) {
    const std::optional<std::size_t> material = material_of(faces.Current());
    if (!material || !done.Add(faces.Current())) continue;
    const TopoDS_Face face = with_mended_seam(TopoDS::Face(faces.Current()), tolerance);
    TopLoc_Location location;
    const opencascade::handle<Poly_Triangulation> triangles = BRep_Tool::Triangulation(face, location);
    if (triangles.IsNull()) {
      lost_faces += is_sliver(face, tolerance) ? 0 : 1;
      continue;
    }
    ExactPart& part = parts[*material];
    add_edges(face, triangles, location, part.positions.size(), done, part.geometry);
    add_face(face, *triangles, location.Transformation(), part);
  }
  Tessellation result = round_to_floats(std::move(parts));
  result.lost_faces = lost_faces;
  return result;
}

Tessellation tessellate_curves(const TopoDS_Shape& shape, double tolerance, std::size_t material) {
  cut(shape, tolerance);
  std::map<std::size_t, ExactPart> parts;
  for (TopExp_Explorer edges(shape, TopAbs_EDGE); edges.More(); edges.Next()) {
    TopLoc_Location location;
    const auto& line = BRep_Tool::Polygon3D(TopoDS::Edge(edges.Current()), location);
    for (int i = 1; !line.IsNull() && i <= line->NbNodes(); ++i) {
      ExactPart& part = parts[material];
      const auto vertex = static_cast<std::uint32_t>(part.positions.size());
      part.geometry.topology = scene::Topology::lines;
      if (i > 1) part.geometry.indices.insert(part.geometry.indices.end(), {vertex - 1, vertex});
      part.positions.push_back(to_vector(line->Nodes()(i).Transformed(location.Transformation()).XYZ()));
    }
  }
  return round_to_floats(std::move(parts));
}

}  // namespace sheer::cad_helper
