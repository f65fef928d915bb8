#include "renderer/edges/edge_lines.h"

#include <bit>
#include <memory>
#include <span>

#include "base/parallel.h"
#include "renderer/edges/mesh_edges.h"
#include "renderer/geometry/solidity.h"

namespace sheer::edges {
namespace {

/// A leaf's outline is in its texture, and the edges of its card would be wrong. Lines and points have no
/// edges either. Nor have the sky and the canvases that follow a camera, which have no object's id.
bool has_edges(const scene::Instance& instance) {
  const scene::Material& material = *instance.material;
  const bool may_be_cut_out = material.alpha_mode != AlphaMode::opaque && material.base_color_texture;
  return instance.object_id != 0 && !instance.faces_camera && !may_be_cut_out;
}

/// The edges that can show from the view's camera, as a geometry of lines.
scene::Geometry lines_of(const scene::Instance& instance, const geometry::View& view, const Edges& look, Cache& cache) {
  const scene::Geometry& mesh = *instance.geometry;
  const auto edges = cache.get<MeshEdges>(instance.geometry, std::bit_cast<std::uint32_t>(look.crease_degrees),
                                          [&] { return MeshEdges(mesh, look.crease_degrees); });
  const scene::Material& material = *instance.material;
  const bool is_solid = material.alpha_mode == AlphaMode::opaque && material.transmission == 0 && material.fade >= 1;
  const bool is_closed = geometry::hides_back_faces(instance.geometry, cache);
  const bool hides_backs = is_closed ? is_solid : !material.double_sided;

  const glm::dmat4 view_from_object = view.camera.view_from_world * instance.world_from_object;
  const glm::dmat4 object_from_view = glm::inverse(view_from_object);
  const glm::dvec4 eye = object_from_view[view.camera.orthographic ? 2 : 3];
  const auto facing = [&](const MeshEdges::Edge& edge) {
    const glm::vec3 to_eye = glm::dvec3(eye) - glm::dvec3(mesh.positions[edge.vertices[0]]) * eye.w;
    return glm::vec2(glm::dot(edge.normals[0], to_eye), glm::dot(edge.normals[1], to_eye));
  };
  scene::Geometry lines;
  lines.topology = scene::Topology::lines;
  const auto add = [&](const MeshEdges::Edge& edge) {
    for (const std::uint32_t vertex : edge.vertices) {
      lines.indices.push_back(lines.positions.size());
      lines.positions.push_back(mesh.positions[vertex]);
    }
  };
  for (const MeshEdges::Edge& edge : edges->sharp) {
    if (const glm::vec2 sides = facing(edge); !hides_backs || sides[0] >= 0 || sides[1] >= 0) add(edge);
  }
  // A curved surface rises so steeply from its silhouette that it would hide the inner half of a line there. So that
  // line is moved out by half its width.
  const double half_width = geometry::line_pixels(view, look.width) * view.pixel_size().y / 2;
  const glm::dmat3 turn_normal = glm::transpose(glm::dmat3(object_from_view));
  for (const MeshEdges::Edge& edge : edges->smooth) {
    if (const glm::vec2 sides = facing(edge); (sides[0] < 0) == (sides[1] < 0)) continue;
    add(edge);
    const glm::dvec3 normal = scene::unit_or_zero(turn_normal * glm::dvec3(edge.normals[0] + edge.normals[1]));
    const glm::dvec3 outwards = glm::dmat3(object_from_view) * normal * (edge.is_convex ? half_width : -half_width);
    for (glm::vec3& end : std::span(lines.positions).last(2))
      end += outwards * (view.camera.orthographic ? 1 : -(view_from_object * glm::dvec4(end, 1)).z);
  }
  return lines;
}

}  // namespace

std::vector<scene::Instance> edge_lines(const geometry::View& view, const Edges& look, Cache& cache) {
  auto ink = std::make_shared<scene::Material>();
  ink->name = "edges";
  ink->shading = scene::Shading::unlit;
  ink->base_color = {look.color.r, look.color.g, look.color.b, 1};
  ink->double_sided = true;

  const glm::dmat4 world_from_view = glm::inverse(view.camera.view_from_world);
  std::vector<scene::Instance> drawn(view.instances.size());
  parallel_for(drawn.size(), 1 + drawn.size() / 256, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const scene::Instance& instance = view.instances[i];
      if (!has_edges(instance) || geometry::is_outline_hull(instance, cache)) continue;
      const scene::Geometry lines = lines_of(instance, view, look, cache);
      if (lines.indices.empty()) continue;
      drawn[i].name = instance.name + " (edges)";
      drawn[i].geometry =
          std::make_shared<scene::Geometry>(geometry::quads_of(lines, instance.world_from_object, view, look.width));
      drawn[i].material = ink;
      drawn[i].world_from_object = world_from_view;
      drawn[i].faces_camera = true;
      drawn[i].keys.group = instance.keys.group;
    }
  });
  std::erase_if(drawn, [](const scene::Instance& instance) { return !instance.geometry; });
  return drawn;
}

}  // namespace sheer::edges
