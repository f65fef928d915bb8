#include "import/gltf/nodes.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/type_ptr.hpp>
#include <numbers>

#include "core/fail.h"

namespace sheer::importing::gltf {
namespace {

glm::dquat rotation_of(glm::dvec4 xyzw) { return glm::normalize(glm::dquat(xyzw.w, xyzw.x, xyzw.y, xyzw.z)); }

scene::Node read_node(const tinygltf::Node& source) {
  scene::Node node;
  node.name = source.name;
  node.children.assign(source.children.begin(), source.children.end());
  if (!source.matrix.empty()) node.matrix = glm::dmat4(glm::dmat4x3(glm::make_mat4(source.matrix.data())));
  if (!source.translation.empty()) node.transform.translation = glm::make_vec3(source.translation.data());
  if (!source.rotation.empty()) node.transform.rotation = rotation_of(glm::make_vec4(source.rotation.data()));
  if (!source.scale.empty()) node.transform.scale = glm::make_vec3(source.scale.data());
  node.mesh = optional_index(source.mesh);
  node.skin = optional_index(source.skin);
  node.camera = optional_index(source.camera);
  node.light = optional_index(Field(source.extensions, "KHR_lights_punctual")["light"].integer());
  node.weights.assign(source.weights.begin(), source.weights.end());
  node.visible = Field(source.extensions, "KHR_node_visibility")["visible"].boolean(true);
  return node;
}

/// A camera that is never looked through must not stop the model from being drawn, so a bad one is mended.
scene::NamedCamera read_camera(const tinygltf::Camera& source, std::size_t index, Loading& loading) {
  scene::Camera camera;
  camera.orthographic = source.type == "orthographic";
  const double fov = source.perspective.yfov;
  const double half_height = camera.orthographic      ? std::abs(source.orthographic.ymag)
                             : fov < std::numbers::pi ? std::tan(fov / 2)
                                                      : 0;
  const double near = camera.orthographic ? source.orthographic.znear : source.perspective.znear;
  const double far = camera.orthographic ? source.orthographic.zfar : source.perspective.zfar;
  const bool near_fits = camera.orthographic || near > 0;
  if (half_height > 0) camera.half_height = half_height;
  camera.near = near_fits ? near : far > 0 ? far * 1e-5 : camera.near;
  if (far > camera.near) camera.far = far;
  if (camera.orthographic && far <= near) camera.far = near + 1000 * camera.half_height;
  if (half_height <= 0 || !near_fits || (far <= near && (camera.orthographic || far != 0))) {
    loading.warn(fmt::format("cameras[{}]: its field of view or its planes are out of range", index));
  }
  return {source.name, camera};
}

scene::Light read_light(const tinygltf::Light& source) {
  using Kind = scene::Light::Kind;
  constexpr double kBrightestLight = 1e30, kWidestCone = std::numbers::pi / 2;
  scene::Light light;
  light.kind = source.type == "point" ? Kind::point : source.type == "spot" ? Kind::spot : Kind::directional;
  const glm::dvec3 color = source.color.empty() ? glm::dvec3(1) : glm::make_vec3(source.color.data());
  light.color = glm::clamp(color * source.intensity, 0.0, kBrightestLight);
  if (source.range > 0) light.range = static_cast<float>(source.range);
  const double outer = std::clamp(source.spot.outerConeAngle, 0.0, kWidestCone);
  light.outer_cone_radians = static_cast<float>(outer);
  light.inner_cone_radians = static_cast<float>(std::clamp(source.spot.innerConeAngle, 0.0, outer));
  return light;
}

const Accessor* instance_attribute(const File& file, const tinygltf::Node& node, const char* name) {
  const int index = Field(node.extensions, "EXT_mesh_gpu_instancing")["attributes"][name].integer();
  return index >= 0 ? &file.accessors[index] : nullptr;
}

template <class Vector>
std::vector<Vector> instance_values(const Accessor* accessor, std::size_t count, Vector fallback) {
  if (accessor == nullptr) return std::vector<Vector>(count, fallback);
  std::vector<Vector> values = accessor->expect(Vector::length()).template floats<Vector>({count});
  zero_if_not_finite(values);
  return values;
}

}  // namespace

void read_nodes(const File& file, scene::Model& model) {
  const tinygltf::Model& gltf = file.gltf;
  model.nodes.reserve(gltf.nodes.size());
  for (const tinygltf::Node& node : gltf.nodes) model.nodes.push_back(read_node(node));
  check_hierarchy(model, file.loading.options.limits);
  if (gltf.scenes.empty()) {
    model.roots = scene::parentless_nodes(model);
  } else {
    const std::vector<int>& roots = gltf.scenes[std::max(gltf.defaultScene, 0)].nodes;
    model.roots.assign(roots.begin(), roots.end());
  }
  for (const tinygltf::Camera& camera : gltf.cameras)
    model.cameras.push_back(read_camera(camera, model.cameras.size(), file.loading));
  for (const tinygltf::Light& light : gltf.lights) model.lights.push_back(read_light(light));
}

std::optional<std::size_t> count_instances(const File& file, const tinygltf::Node& node) {
  std::optional<std::size_t> count;
  for (const char* name : {"TRANSLATION", "ROTATION", "SCALE"}) {
    if (const Accessor* accessor = instance_attribute(file, node, name))
      count = std::max(count.value_or(0), accessor->all().count);
  }
  return count;
}

std::vector<glm::dmat4> read_instances(const File& file, const tinygltf::Node& node, std::size_t count) {
  const auto translations = instance_values(instance_attribute(file, node, "TRANSLATION"), count, glm::vec3(0));
  const auto rotations = instance_values(instance_attribute(file, node, "ROTATION"), count, glm::vec4(0, 0, 0, 1));
  const auto scales = instance_values(instance_attribute(file, node, "SCALE"), count, glm::vec3(1));
  std::vector<glm::dmat4> instances(count);
  for (std::size_t i = 0; i < count; ++i)
    instances[i] = scene::to_matrix({translations[i], rotation_of(rotations[i]), scales[i]});
  return instances;
}

}  // namespace sheer::importing::gltf
