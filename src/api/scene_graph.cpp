// The members of `Scene` that add, read and change nodes. Each checks all that it is given before it changes anything.
#include <algorithm>
#include <bit>
#include <cmath>

#include "api/material.h"
#include "api/scene_state.h"
#include "base/words.h"
#include "renderer/scene/gaussians.h"
#include "renderer/scene/graph.h"
#include "renderer/scene/node_names.h"
#include "renderer/scene/vertices.h"

namespace sheer {
namespace {

using GeometryPointer = std::shared_ptr<const scene::Geometry>;

const scene::Stage& stage_of(const Scene& scene) { return SceneAccess::data(scene).stage; }

const scene::Stage& stage_with(const Scene& scene, NodeId node) {
  scene::check_node(stage_of(scene), node);
  return stage_of(scene);
}

glm::dmat4 checked_pose(const Matrix4& rows) {
  constexpr double kRounding = 1e-5, kLargest = 1e30;
  glm::dmat4 pose(1);
  for (int i = 0; i < 16; ++i) {
    const double number = rows[i / 4][i % 4];
    if (!(std::abs(number) < kLargest)) fail("pose[{}][{}] is {}, but must be finite", i / 4, i % 4, number);
    if (i < 12) pose[i % 4][i / 4] = number;
    if (i >= 12 && std::abs(number - pose[i % 4][3]) > kRounding)
      fail("the last row of a pose must be 0, 0, 0, 1: is the matrix transposed?");
  }
  return pose;
}

Matrix4 rows_of(const glm::dmat4& pose) { return std::bit_cast<Matrix4>(glm::transpose(pose)); }

glm::dvec4 checked_origin(const Origin& origin) {
  if (!std::isfinite(origin[0] + origin[1] + origin[2])) fail("the origin is not finite");
  return {origin[0], origin[1], origin[2], 1};
}

scene::StageNode& add_node(Scene& scene, std::string name, const Placement& placement) {
  const glm::dmat4 pose = checked_pose(placement.pose);
  if (placement.parent) stage_with(scene, placement.parent);
  return scene::add_node(SceneAccess::edit(scene).stage, std::move(name), placement.parent, pose);
}

/// Adds the object that `fill` makes. One with no name is named after its kind.
NodeId add_object(Scene& scene, const std::string& name, const char* kind, const Placement& placement,
                  const std::function<void(scene::StageObject&)>& fill) {
  scene::StageObject object;
  object.instance.name = name.empty() ? fmt::format("{} {}", kind, stage_of(scene).objects.size()) : name;
  in_context(object.instance.name, [&] { fill(object); });
  object.node = add_node(scene, object.instance.name, placement).id;
  return {SceneAccess::edit(scene).stage.objects.emplace_back(std::move(object)).node};
}

NodeId add_mesh(Scene& scene, const Mesh& mesh, scene::Topology topology, const char* kind,
                const Placement& placement) {
  return add_object(scene, mesh.name, kind, placement, [&](scene::StageObject& object) {
    scene::Instance& instance = object.instance;
    instance.world_from_object[3] = checked_origin(mesh.origin);
    instance.geometry = std::make_shared<scene::Geometry>(scene::geometry_of(mesh, topology));
    if (!mesh.face_colors.empty()) {
      object.welded = instance.geometry;
      instance.geometry = std::make_shared<scene::Geometry>(scene::with_face_colors(*object.welded, mesh.face_colors));
    }
    instance.material = api::material_for(*instance.geometry, mesh.material, mesh.name);
  });
}

/// Empty unless the object was given colours for its faces.
std::vector<StraightRgba> face_colors_of(const scene::StageObject& object) {
  std::vector<StraightRgba> colors(object.welded ? object.welded->indices.size() / 3 : 0);
  for (std::size_t i = 0; i < colors.size(); ++i)
    colors[i] = std::bit_cast<StraightRgba>(object.instance.geometry->colors[3 * i]);
  return colors;
}

/// Of a node of a model; null if it has none.
const scene::ModelMesh* model_mesh_of(const scene::Stage& stage, NodeId node) {
  const scene::StageObject& object = *scene::object_of(stage, node);
  return scene::mesh_of(*object.model, object.edits, node.part - 1);
}

/// What a node draws, as it was given: one geometry, or one for each primitive of a model's mesh.
std::vector<GeometryPointer> geometries_of(const scene::Stage& stage, NodeId node) {
  std::vector<GeometryPointer> geometries;
  const scene::StageObject* object = scene::object_of(stage, node);
  if (object != nullptr && !object->model)
    geometries.push_back(object->welded ? object->welded : object->instance.geometry);
  if (const scene::ModelMesh* mesh = node.part != 0 ? model_mesh_of(stage, node) : nullptr) {
    for (const scene::Primitive& primitive : mesh->primitives) geometries.push_back(primitive.geometry);
  }
  return geometries;
}

Origin origin_of(const scene::Stage& stage, NodeId node) {
  const scene::StageObject* object = scene::object_of(stage, node);
  if (object == nullptr || object->model) return {};
  return std::bit_cast<Origin>(glm::dvec3(object->instance.world_from_object[3]));
}

/// Gives a node of a model a mesh of its own, in which `change` has been called for each primitive.
void edit_model_mesh(Scene& scene, NodeId node, const std::function<void(scene::Primitive&)>& change) {
  const auto mesh = std::make_shared<scene::ModelMesh>(*model_mesh_of(stage_of(scene), node));
  std::ranges::for_each(mesh->primitives, change);
  scene::object_of(SceneAccess::edit(scene).stage, node)->edits[node.part - 1].mesh = mesh;
}

scene::Light light_of(const Light& given) {
  const glm::vec3 color = std::bit_cast<glm::vec3>(given.color) * given.intensity;
  if (!(std::isfinite(color.r + color.g + color.b) && std::min({color.r, color.g, color.b}) >= 0))
    fail("a light's colour and intensity must be finite, and not below 0");
  if (!(given.range > 0)) fail("a light's range is {}, but must be above 0", given.range);
  if (!(given.inner_cone_degrees >= 0 && given.inner_cone_degrees <= given.outer_cone_degrees &&
        given.outer_cone_degrees <= 90))
    fail("a light's cone must be from 0 to 90 degrees, with the inner angle no greater than the outer");
  return {.kind = given.kind,
          .color = color,
          .range = given.range,
          .inner_cone_radians = glm::radians(given.inner_cone_degrees),
          .outer_cone_radians = glm::radians(given.outer_cone_degrees)};
}

template <class T>
void append_new(std::vector<T>& list, const std::vector<T>& more) {
  for (const T& item : more) {
    if (std::ranges::find(list, item) == list.end()) list.push_back(item);
  }
}

}  // namespace

NodeId Scene::add(const Mesh& mesh, const Placement& placement) {
  return add_mesh(*this, mesh, scene::Topology::triangles, "mesh", placement);
}

NodeId Scene::add_lines(const Mesh& mesh, const Placement& placement) {
  return add_mesh(*this, mesh, scene::Topology::lines, "lines", placement);
}

NodeId Scene::add_points(const Mesh& mesh, const Placement& placement) {
  return add_mesh(*this, mesh, scene::Topology::points, "points", placement);
}

NodeId Scene::add_splats(const Splats& splats, const Placement& placement) {
  std::string warning;
  const NodeId node = add_object(*this, splats.name, "splats", placement, [&](scene::StageObject& object) {
    object.instance.world_from_object[3] = checked_origin(splats.origin);
    object.instance.geometry = std::make_shared<scene::Geometry>(scene::geometry_of(splats, warning));
    object.instance.material = std::make_shared<scene::Material>();
  });
  if (!warning.empty()) SceneAccess::edit(*this).warnings.push_back(name(node) + ": " + warning);
  return node;
}

NodeId Scene::add_light(const Light& light, const Placement& placement) {
  const scene::Light checked = light_of(light);
  scene::StageNode& node = add_node(*this, light.name, placement);
  node.light = checked;
  return {node.id};
}

NodeId Scene::add_group(const std::string& name, const Placement& placement) {
  return {add_node(*this, name, placement).id};
}

NodeId Scene::add_scene(const Scene& other, const std::string& name, const Placement& placement) {
  const Scene unchanged = other;  // NOLINT(performance-unnecessary-copy-initialization): `other` may be this scene.
  const api::SceneData& source = SceneAccess::data(unchanged);
  const NodeId node = add_group(name, placement);
  api::SceneData& data = SceneAccess::edit(*this);
  scene::add_stage(data.stage, source.stage, node);
  append_new(data.files, source.files);
  append_new(data.missing_files, source.missing_files);
  append_new(data.named_files, source.named_files);
  append_new(data.warnings, source.warnings);
  return node;
}

std::vector<NodeId> Scene::nodes() const { return scene::all_nodes(stage_of(*this)); }

std::vector<NodeId> Scene::find_all(std::string_view name) const {
  const scene::Stage& stage = stage_of(*this);
  std::vector<NodeId> found = nodes();
  std::erase_if(found, [&](NodeId node) { return std::ranges::count(scene::names_of(stage, node), name) == 0; });
  return found;
}

NodeId Scene::find(std::string_view name) const {
  if (const std::vector<NodeId> found = find_all(name); !found.empty()) return found[0];
  std::vector<std::string> names;
  for (const NodeId node : nodes()) names.push_back(this->name(node));
  std::erase(names, "");
  fail("no node is named \"{}\"; {}", name,
       suggest_word(name, std::vector<std::string_view>(names.begin(), names.end())));
}

std::string Scene::name(NodeId node) const { return scene::name_of(stage_with(*this, node), node); }

NodeId Scene::parent(NodeId node) const { return scene::parent_of(stage_with(*this, node), node); }

std::vector<NodeId> Scene::children(NodeId node) const { return scene::children_of(stage_with(*this, node), node); }

void Scene::set_parent(NodeId node, NodeId parent) {
  stage_with(*this, node);
  if (parent) stage_with(*this, parent);
  scene::set_parent(SceneAccess::edit(*this).stage, node, parent);
}

Matrix4 Scene::pose(NodeId node) const {
  const scene::Stage& stage = stage_with(*this, node);
  if (node.part == 0) return rows_of(stage.nodes[scene::index_of(stage, node)].parent_from_node);
  const scene::StageObject& object = *scene::object_of(stage, node);
  const auto edit = object.edits.find(node.part - 1);
  if (edit != object.edits.end() && edit->second.parent_from_node) return rows_of(*edit->second.parent_from_node);
  const scene::Node& own = object.model->nodes[node.part - 1];
  return rows_of(own.matrix.value_or(scene::to_matrix(own.transform)));
}

Matrix4 Scene::world_pose(NodeId node) const {
  return rows_of(geometry::world_from_node(stage_with(*this, node), node));
}

void Scene::set_pose(NodeId node, const Matrix4& pose) {
  stage_with(*this, node);
  const glm::dmat4 checked = checked_pose(pose);
  scene::Stage& stage = SceneAccess::edit(*this).stage;
  if (node.part == 0) {
    stage.nodes[scene::index_of(stage, node)].parent_from_node = checked;
  } else {
    scene::object_of(stage, node)->edits[node.part - 1].parent_from_node = checked;
  }
}

bool Scene::visible(NodeId node) const {
  const scene::Stage& stage = stage_with(*this, node);
  if (node.part == 0) return stage.nodes[scene::index_of(stage, node)].visible;
  const scene::StageObject& object = *scene::object_of(stage, node);
  const auto edit = object.edits.find(node.part - 1);
  const bool own = object.model->nodes[node.part - 1].visible;
  return edit == object.edits.end() ? own : edit->second.visible.value_or(own);
}

void Scene::set_visible(NodeId node, bool visible) {
  stage_with(*this, node);
  scene::set_visible(SceneAccess::edit(*this).stage, node, visible);
}

std::vector<Mesh> Scene::meshes(NodeId node) const {
  const scene::Stage& stage = stage_with(*this, node);
  std::vector<Mesh> meshes;
  for (const GeometryPointer& geometry : geometries_of(stage, node)) {
    if (geometry->topology != scene::Topology::triangles) continue;
    Mesh& mesh = meshes.emplace_back(scene::mesh_of(*geometry));
    mesh.name = scene::name_of(stage, node);
    mesh.origin = origin_of(stage, node);
    mesh.face_colors = face_colors_of(*scene::object_of(stage, node));
  }
  return meshes;
}

std::vector<std::array<double, 3>> Scene::vertices(NodeId node) const {
  const scene::Stage& stage = stage_with(*this, node);
  const Origin origin = origin_of(stage, node);
  std::vector<std::array<double, 3>> vertices;
  const auto add = [&](glm::vec3 p) { vertices.push_back({origin[0] + p.x, origin[1] + p.y, origin[2] + p.z}); };
  for (const GeometryPointer& geometry : geometries_of(stage, node)) {
    if (!geometry->gaussians) {
      std::ranges::for_each(geometry->positions, add);
    } else {
      std::ranges::for_each(geometry->gaussians->items, add, &scene::Gaussian::center);
    }
  }
  return vertices;
}

void Scene::set_vertices(NodeId node, std::span<const Vec3> positions, std::span<const Vec3> normals,
                         const Origin& origin) {
  const std::vector<GeometryPointer> old = geometries_of(stage_with(*this, node), node);
  in_context(name(node), [&] {
    std::size_t count = 0;
    for (const GeometryPointer& geometry : old) count += geometry->positions.size();
    if (old.empty() || old[0]->gaussians) fail("the node has no vertices to replace");
    if (positions.size() != count) fail("it has {} vertices, but there are {} positions", count, positions.size());
    if (!normals.empty() && normals.size() != count)
      fail("there are {} normals, but {} positions", normals.size(), count);
    const glm::dvec4 offset = checked_origin(origin);

    if (node.part == 0) {
      GeometryPointer moved = std::make_shared<scene::Geometry>(scene::with_vertices(*old[0], positions, normals));
      scene::StageObject& object = *scene::object_of(SceneAccess::edit(*this).stage, node);
      if (object.welded) {
        const auto faces = std::make_shared<scene::Geometry>(scene::with_face_colors(*moved, face_colors_of(object)));
        object.welded = std::exchange(moved, faces);
      }
      object.instance.geometry = std::move(moved);
      object.instance.world_from_object[3] = offset;
      return;
    }
    // A model's mesh has no origin of its own, since skins and morph targets work in its node's space.
    std::size_t first = 0;
    edit_model_mesh(*this, node, [&](scene::Primitive& primitive) {
      const std::size_t own = primitive.geometry->positions.size();
      const auto moved = std::make_shared<scene::Geometry>(scene::with_vertices(
          *primitive.geometry, positions.subspan(first, own), normals.empty() ? normals : normals.subspan(first, own)));
      for (glm::vec3& position : moved->positions) position = glm::dvec3(position) + glm::dvec3(offset);
      for (scene::MorphTarget& target : primitive.targets) target.tangents.clear();
      primitive.geometry = moved;
      first += own;
    });
  });
}

void Scene::set_material(NodeId node, const Material& material) {
  const bool has_mesh = !geometries_of(stage_with(*this, node), node).empty();
  const std::string own_name = name(node);
  in_context(own_name, [&] {
    if (!has_mesh) fail("the node has no mesh to take a material");
    if (node.part != 0) {
      return edit_model_mesh(*this, node, [&](scene::Primitive& primitive) {
        primitive.material = api::material_for(*primitive.geometry, material, own_name);
        primitive.variant_materials.clear();
      });
    }
    const scene::Instance& instance = scene::object_of(stage_of(*this), node)->instance;
    auto made = api::material_for(*instance.geometry, material, instance.material->name);
    scene::object_of(SceneAccess::edit(*this).stage, node)->instance.material = std::move(made);
  });
}

void Scene::remove(NodeId node) {
  stage_with(*this, node);
  scene::remove_node(SceneAccess::edit(*this).stage, node);
}

}  // namespace sheer
