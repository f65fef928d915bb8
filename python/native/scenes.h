// Scenes and their nodes. The Python side has already checked the arrays' shapes and types.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "apps/jobs/summary.h"
#include "convert.h"
#include "sheer/scene.h"

namespace sheer::python {

/// `words` are the names of the values, in their order.
template <class Enum>
Enum word_of(const py::handle& word, const std::vector<std::string>& words) {
  return static_cast<Enum>(options::find_word(py::str(word).cast<std::string>(), words));
}

inline Material material_of(const py::dict& fields) {
  Material material;
  material.color = color_of(fields["color"]);
  if (!fields["alpha_mode"].is_none())
    material.alpha_mode = word_of<AlphaMode>(fields["alpha_mode"], {"opaque", "mask", "blend"});
  take(fields, "texture", material.color_texture);
  take(fields, "alpha_cutoff", material.alpha_cutoff);
  take(fields, "metallic", material.metallic);
  take(fields, "roughness", material.roughness);
  take(fields, "metallic_roughness_texture", material.metallic_roughness_texture);
  take(fields, "normal_scale", material.normal_scale);
  take(fields, "normal_texture", material.normal_texture);
  take(fields, "occlusion_texture", material.occlusion_texture);
  take(fields, "emissive", material.emissive);
  take(fields, "emissive_texture", material.emissive_texture);
  take(fields, "transmission", material.transmission);
  take(fields, "ior", material.ior);
  take(fields, "thickness", material.thickness);
  take(fields, "unlit", material.unlit);
  take(fields, "classic", material.classic);
  take(fields, "double_sided", material.double_sided);
  return material;
}

inline Mesh mesh_of(const py::dict& fields) {
  Mesh mesh;
  take(fields, "name", mesh.name);
  take(fields, "origin", mesh.origin);
  take(fields, "smooth", mesh.smooth);
  mesh.positions = rows_of<Vec3, float>(fields["positions"]);
  mesh.indices = rows_of<std::uint32_t>(fields["indices"]);
  mesh.normals = rows_of<Vec3, float>(fields["normals"]);
  mesh.uvs = rows_of<Vec2, float>(fields["uvs"]);
  mesh.colors = rows_of<StraightRgba, float>(fields["colors"]);
  mesh.face_colors = rows_of<StraightRgba, float>(fields["face_colors"]);
  mesh.material = material_of(fields["material"]);
  return mesh;
}

inline Splats splats_of(const py::dict& fields) {
  Splats splats;
  take(fields, "name", splats.name);
  take(fields, "origin", splats.origin);
  take(fields, "antialiased", splats.antialiased);
  splats.positions = rows_of<Vec3, float>(fields["positions"]);
  splats.scales = rows_of<Vec3, float>(fields["scales"]);
  splats.rotations = rows_of<std::array<float, 4>, float>(fields["rotations"]);
  splats.opacities = rows_of<float>(fields["opacities"]);
  splats.colors = rows_of<Vec3, float>(fields["colors"]);
  splats.harmonics = rows_of<Vec3, float>(fields["harmonics"]);
  return splats;
}

inline Light light_of(const py::dict& fields) {
  Light light;
  light.kind = word_of<Light::Kind>(fields["kind"], {"directional", "point", "spot"});
  take(fields, "name", light.name);
  take(fields, "color", light.color);
  take(fields, "intensity", light.intensity);
  take(fields, "range", light.range);
  take(fields, "inner_cone", light.inner_cone_degrees);
  take(fields, "outer_cone", light.outer_cone_degrees);
  return light;
}

inline Matrix4 matrix_of(const Array& array) { return rows_of<Matrix4, double>(array).at(0); }

/// An array with a row for each of `rows`, which are made of `Number`s. None if there are no rows.
template <class Number, class Row>
py::object table_of(const std::vector<Row>& rows, py::ssize_t columns) {
  if (rows.empty()) return py::none();
  std::vector<Number> numbers(rows.size() * sizeof(Row) / sizeof(Number));
  std::memcpy(numbers.data(), rows.data(), rows.size() * sizeof(Row));
  const py::ssize_t count = std::ssize(numbers) / columns;
  return array_of(std::move(numbers), {count, columns});
}

inline py::list meshes_of(const Scene& scene, NodeId node) {
  using py::literals::operator""_a;
  py::list list;
  for (const Mesh& mesh : scene.meshes(node)) {
    list.append(py::dict(
        "name"_a = text_of(mesh.name), "origin"_a = mesh.origin, "positions"_a = table_of<float>(mesh.positions, 3),
        "indices"_a = table_of<std::uint32_t>(mesh.indices, 3), "normals"_a = table_of<float>(mesh.normals, 3),
        "uvs"_a = table_of<float>(mesh.uvs, 2), "colors"_a = table_of<float>(mesh.colors, 4),
        "face_colors"_a = table_of<float>(mesh.face_colors, 4)));
  }
  return list;
}

/// Every call holds the GIL. A render takes its own copy of the scene first, so no change can disturb it.
inline void bind_scene_graph(py::module_& module) {
  py::class_<Texture>(module, "Texture")
      .def(py::init([](const Array& array, const py::object& wrap_u, const py::object& wrap_v, bool nearest) {
        Texture texture(pixels_of(array));
        const std::vector<std::string> words{"repeat", "clamp", "mirror"};
        texture.wrap_u = word_of<Wrap>(wrap_u, words), texture.wrap_v = word_of<Wrap>(wrap_v, words);
        texture.nearest = nearest;
        return texture;
      }));
  py::class_<NodeId>(module, "NodeId").def(py::init()).def("key", [](NodeId node) {
    return std::pair(node.id, node.part);
  });
  py::class_<Placement>(module, "Placement").def(py::init([](const Array& pose, NodeId parent) {
    return Placement{pose.is_none() ? kIdentity : matrix_of(pose), parent};
  }));
  using At = const Placement&;
  py::class_<Scene>(module, "Scene")
      .def(py::init())
      .def(py::init<const Scene&>())
      .def("add", [](Scene& scene, const py::dict& mesh, At at) { return scene.add(mesh_of(mesh), at); })
      .def("add_lines", [](Scene& scene, const py::dict& mesh, At at) { return scene.add_lines(mesh_of(mesh), at); })
      .def("add_points", [](Scene& scene, const py::dict& mesh, At at) { return scene.add_points(mesh_of(mesh), at); })
      .def("add_splats", [](Scene& scene, const py::dict& all, At at) { return scene.add_splats(splats_of(all), at); })
      .def("add_light", [](Scene& scene, const py::dict& light, At at) { return scene.add_light(light_of(light), at); })
      .def("add_scene", &Scene::add_scene)
      .def("nodes", &Scene::nodes)
      .def("find", &Scene::find)
      .def("name", [](const Scene& scene, NodeId node) { return text_of(scene.name(node)); })
      .def("parent", &Scene::parent)
      .def("children", &Scene::children)
      .def("set_parent", &Scene::set_parent)
      .def("pose", &Scene::pose)
      .def("world_pose", &Scene::world_pose)
      .def("set_pose", [](Scene& scene, NodeId node, const Array& pose) { scene.set_pose(node, matrix_of(pose)); })
      .def("visible", &Scene::visible)
      .def("set_visible", &Scene::set_visible)
      .def("meshes", meshes_of)
      .def("vertices", [](const Scene& scene, NodeId node) { return table_of<double>(scene.vertices(node), 3); })
      .def("set_vertices",
           [](Scene& scene, NodeId node, const Array& positions, const Array& normals, const Origin& origin) {
             scene.set_vertices(node, rows_of<Vec3, float>(positions), rows_of<Vec3, float>(normals), origin);
           })
      .def("set_material",
           [](Scene& scene, NodeId node, const py::dict& material) { scene.set_material(node, material_of(material)); })
      .def("remove", &Scene::remove)
      .def("info_json", jobs::info_as_json)
      .def("warnings", [](const Scene& scene) { return texts_of(scene.warnings()); });
}

}  // namespace sheer::python
