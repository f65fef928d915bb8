#include "formats/models/gltf/file.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

namespace sheer::models::gltf {
namespace {

glm::dquat rotation_of(glm::dvec4 xyzw) { return glm::normalize(glm::dquat(xyzw.w, xyzw.x, xyzw.y, xyzw.z)); }

scene::Node read_node(Field source) {
  scene::Node node;
  node.name = source["name"].string();
  node.children = source["children"].indices();
  if (const Field matrix = source["matrix"]) {
    glm::dmat4& placed = node.matrix.emplace(1);
    for (int i = 0; i < 12; ++i) placed[i / 3][i % 3] = matrix.at(i / 3 * 4 + i % 3).number(0.0);
  } else {
    node.transform = {source["translation"].vector(glm::dvec3(0)),
                      rotation_of(source["rotation"].vector(glm::dvec4(0, 0, 0, 1))),
                      source["scale"].vector(glm::dvec3(1))};
  }
  node.mesh = source["mesh"].index();
  node.skin = source["skin"].index();
  node.camera = source["camera"].index();
  node.light = source.extension("KHR_lights_punctual")["light"].index();
  node.weights = source["weights"].numbers();
  node.visible = source.extension("KHR_node_visibility")["visible"].boolean(true);
  return node;
}

const Accessor* instance_attribute(const File& file, Field node, const char* name) {
  const int index = node.extension("EXT_mesh_gpu_instancing")["attributes"][name].integer();
  return index >= 0 ? &file.accessors[index] : nullptr;
}

template <class Vector>
std::vector<Vector> instance_values(const Accessor* accessor, std::size_t count, Vector fallback) {
  if (accessor == nullptr) return std::vector<Vector>(count, fallback);
  std::vector<Vector> values = accessor->expect(Vector::length()).template floats<Vector>({count});
  zero_if_not_finite(values);
  return values;
}

/// An avatar of VRM 0 faces -z, where the front of glTF and of VRM 1 is +z. Every tree is turned, also one that is not
/// drawn, since it may hold the joints of a skin.
void turn_to_face_front(scene::Model& model) {
  const std::set<std::size_t> shown(model.roots.begin(), model.roots.end());
  std::array<scene::Node, 2> turns;  // above the trees that are drawn, and above the others
  for (const std::size_t root : scene::parentless_nodes(model))
    turns[shown.contains(root) ? 0 : 1].children.push_back(root);
  // A scene may also list a node that has a parent.
  std::erase_if(model.roots, [&](std::size_t root) { return std::ranges::binary_search(turns[0].children, root); });
  model.roots.push_back(model.nodes.size());
  for (scene::Node& turn : turns) {
    turn.matrix = glm::dmat4(glm::dmat3(-1, 0, 0, 0, 1, 0, 0, 0, -1));
    model.nodes.push_back(std::move(turn));
  }
}

}  // namespace

std::pair<scene::Camera, bool> read_camera(Field source) {
  scene::Camera camera;
  camera.orthographic = source["type"].text() == "orthographic";
  const Field lens = source[source["type"].text()];
  const double fov = lens["yfov"].number(0.0);
  const double half_height = camera.orthographic      ? std::abs(lens["ymag"].number(0.0))
                             : fov < std::numbers::pi ? std::tan(fov / 2)
                                                      : 0;
  const double near = lens["znear"].number(0.0), far = lens["zfar"].number(0.0);
  const bool near_fits = camera.orthographic || near > 0;
  if (half_height > 0) camera.half_height = half_height;
  if (half_height > 0)
    camera.own_aspect =
        camera.orthographic ? std::abs(lens["xmag"].number(0.0)) / half_height : lens["aspectRatio"].number(0.0);
  camera.near = near_fits ? near : far > 0 ? far * 1e-5 : camera.near;
  if (far > camera.near) camera.far = far;
  if (camera.orthographic && far <= near) camera.far = near + 1000 * camera.half_height;
  return {camera, half_height > 0 && near_fits && (far > near || (!camera.orthographic && far == 0))};
}

scene::Light read_light(Field source) {
  using Kind = scene::Light::Kind;
  constexpr double kBrightestLight = 1e30, kWidestCone = std::numbers::pi / 2;
  scene::Light light;
  light.kind = source["type"].text() == "point"  ? Kind::point
               : source["type"].text() == "spot" ? Kind::spot
                                                 : Kind::directional;
  light.color =
      glm::clamp(source["color"].vector(glm::dvec3(1)) * source["intensity"].number(1.0), 0.0, kBrightestLight);
  if (const float range = source["range"].number(0.0F); range > 0) light.range = range;
  const double outer = std::clamp(source["spot"]["outerConeAngle"].number(kWidestCone / 2), 0.0, kWidestCone);
  light.outer_cone_radians = static_cast<float>(outer);
  light.inner_cone_radians = static_cast<float>(std::clamp(source["spot"]["innerConeAngle"].number(0.0), 0.0, outer));
  return light;
}

void read_nodes(const File& file, scene::Model& model) {
  const Field gltf = file.gltf;

  for (const Field node : gltf["nodes"].items()) model.nodes.push_back(read_node(node));
  check_hierarchy(model, file.loading.options.limits);
  const Field shown = gltf["scenes"].at(gltf["scene"].whole());
  model.roots = shown ? shown["nodes"].indices() : scene::parentless_nodes(model);
  if (gltf.extension("VRM") && !gltf.extension("VRMC_vrm")) turn_to_face_front(model);
  for (const Field camera : gltf["cameras"].items()) {
    const auto [read, is_sound] = read_camera(camera);
    if (!is_sound)
      file.loading.warn(
          fmt::format("cameras[{}]: its field of view or its planes are out of range", model.cameras.size()));
    model.cameras.push_back({camera["name"].string(), read});
  }
  for (const Field light : gltf.extension("KHR_lights_punctual")["lights"].items())
    model.lights.push_back(read_light(light));
}

std::optional<std::size_t> count_instances(const File& file, Field node) {
  std::optional<std::size_t> count;
  for (const char* name : {"TRANSLATION", "ROTATION", "SCALE"}) {
    if (const Accessor* accessor = instance_attribute(file, node, name))
      count = std::max(count.value_or(0), accessor->all().count);
  }
  return count;
}

std::vector<glm::dmat4> read_instances(const File& file, Field node, std::size_t count) {
  const auto translations = instance_values(instance_attribute(file, node, "TRANSLATION"), count, glm::vec3(0));
  const auto rotations = instance_values(instance_attribute(file, node, "ROTATION"), count, glm::vec4(0, 0, 0, 1));
  const auto scales = instance_values(instance_attribute(file, node, "SCALE"), count, glm::vec3(1));
  std::vector<glm::dmat4> instances(count);
  for (std::size_t i = 0; i < count; ++i)
    instances[i] = scene::to_matrix({translations[i], rotation_of(rotations[i]), scales[i]});
  return instances;
}

}  // namespace sheer::models::gltf
