#include "renderer/geometry/pose.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <glm/gtc/matrix_transform.hpp>
#include <span>

#include "base/fail.h"

namespace sheer::geometry {
namespace {

/// What animation changes of a node.
struct NodeState {
  std::optional<scene::Transform> transform;
  std::vector<float> weights;
  std::optional<bool> visible;
};

std::vector<std::string> animation_names(const scene::Model& model) {
  std::vector<std::string> names;
  names.reserve(model.animations.size());
  for (const scene::Animation& animation : model.animations) names.push_back(animation.name);
  return names;
}

std::optional<std::size_t> find_name_or_number(const std::vector<std::string>& names, const std::string& name) {
  if (const auto found = std::ranges::find(names, name); found != names.end()) return found - names.begin();
  std::size_t number = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), number);
  if (error == std::errc() && end == name.data() + name.size() && number < names.size()) return number;
  return {};
}

[[noreturn]] void fail_to_find(const char* kind, const std::string& name, const std::vector<std::string>& names) {
  constexpr std::size_t kMostListed = 20;
  std::string choices;
  for (std::size_t i = 0; i < std::min(names.size(), kMostListed); ++i) {
    choices += (i > 0 ? ", " : "") + (names[i].empty() ? std::to_string(i) : '"' + names[i] + '"');
  }
  if (names.size() > kMostListed) choices += ", ...";
  fail("no {} \"{}\": the model has {}", kind, name, names.empty() ? "none" : choices);
}

glm::dquat unit_rotation(std::span<const double> xyzw) {
  return glm::normalize(glm::dquat(xyzw[3], xyzw[0], xyzw[1], xyzw[2]));
}

std::vector<double> sample(const scene::AnimationChannel& channel, double time) {
  using enum scene::AnimationChannel::Interpolation;
  const bool spline = channel.interpolation == cubic_spline;
  const auto numbers = [&](std::size_t key, int part = 1) {  // parts 0 and 2 are a spline's tangents
    const float* first = channel.values.data() + (spline ? 3 * key + part : key) * channel.width;
    return std::vector<double>(first, first + channel.width);
  };
  // In floats, so that asking for a key's time as the file writes it reaches that key.
  const float key_time = static_cast<float>(std::clamp(time, -1e38, 1e38));
  const std::size_t next = std::ranges::upper_bound(channel.times, key_time) - channel.times.begin();
  if (next == 0) return numbers(0);
  std::vector<double> value = numbers(next - 1);
  if (next == channel.times.size() || channel.interpolation == step) return value;

  const std::vector<double> end = numbers(next);
  const double seconds = static_cast<double>(channel.times[next]) - channel.times[next - 1];
  const double t = std::clamp((time - channel.times[next - 1]) / seconds, 0.0, 1.0);
  if (spline) {
    const std::vector<double> out = numbers(next - 1, 2), in = numbers(next, 0);
    for (std::size_t i = 0; i < value.size(); ++i) {
      value[i] += t * t * (3 - 2 * t) * (end[i] - value[i]) + seconds * t * (1 - t) * ((1 - t) * out[i] - t * in[i]);
    }
  } else if (channel.property == scene::AnimationChannel::Property::rotation) {
    const glm::dquat between = glm::slerp(unit_rotation(value), unit_rotation(end), t);
    value = {between.x, between.y, between.z, between.w};
  } else {
    for (std::size_t i = 0; i < value.size(); ++i) value[i] += t * (end[i] - value[i]);
  }
  return value;
}

scene::Model::Changes animate(const scene::Model& model, const scene::Animation& animation, double time,
                              std::vector<NodeState>& states) {
  scene::Model::Values pointed;
  for (const scene::AnimationChannel& channel : animation.channels) {
    const std::vector<double> value = sample(channel, time);
    if (channel.property == scene::AnimationChannel::Property::pointer) {
      pointed[channel.pointer] = value;
      continue;
    }
    NodeState& state = states[channel.node];
    if (channel.property == scene::AnimationChannel::Property::visibility) {
      state.visible = value[0] != 0;
      continue;
    }
    if (channel.property == scene::AnimationChannel::Property::weights) {
      state.weights.assign(value.begin(), value.end());
      continue;
    }
    if (!state.transform) state.transform = model.nodes[channel.node].transform;
    if (channel.property == scene::AnimationChannel::Property::rotation) {
      state.transform->rotation = unit_rotation(value);
    } else {
      const bool scale = channel.property == scene::AnimationChannel::Property::scale;
      (scale ? state.transform->scale : state.transform->translation) = glm::dvec3{value[0], value[1], value[2]};
    }
  }
  return pointed.empty() ? scene::Model::Changes{} : model.animate(pointed);
}

/// For every node, drawn or not: a joint or a camera may stand outside the scene.
std::vector<glm::dmat4> place_nodes(const scene::Model& model, const std::vector<NodeState>& states,
                                    const scene::NodeEdits& edits, const glm::dmat4& world_from_model) {
  std::vector<glm::dmat4> world_from_node(model.nodes.size(), world_from_model);
  for (const std::size_t index : scene::depth_first(model, scene::parentless_nodes(model))) {
    const scene::Node& node = model.nodes[index];
    const std::optional<scene::Transform>& moved = states[index].transform;
    if (const auto edit = edits.find(index); edit != edits.end() && edit->second.parent_from_node) {
      world_from_node[index] *= *edit->second.parent_from_node;
    } else {
      world_from_node[index] *= node.matrix && !moved ? *node.matrix : scene::to_matrix(moved.value_or(node.transform));
    }
    for (const std::size_t child : node.children) world_from_node[child] = world_from_node[index];
  }
  return world_from_node;
}

glm::dvec3 unit_or(glm::dvec3 vector, glm::dvec3 fallback) {
  const double length = glm::length(vector);
  return length > 0 && std::isfinite(length) ? vector / length : fallback;
}

/// glTF's cameras ignore their node's scale.
glm::dmat4 rigid_inverse(const glm::dmat4& world_from_node) {
  const glm::dvec3 back = unit_or(world_from_node[2], {0, 0, 1});
  const glm::dvec3 any_right = unit_or(glm::cross({0, 1, 0}, back), {1, 0, 0});
  const glm::dvec3 right = unit_or(glm::cross(glm::dvec3(world_from_node[1]), back), any_right);
  const glm::dmat4 rotation(glm::transpose(glm::dmat3(right, glm::cross(back, right), back)));
  return glm::translate(rotation, -glm::dvec3(world_from_node[3]));
}

std::vector<scene::NamedCamera> place_cameras(const scene::Model& model, const scene::Model::Changes& changes,
                                              const std::vector<glm::dmat4>& world_from_node) {
  std::vector<scene::NamedCamera> cameras = model.cameras;
  for (const auto& [index, camera] : changes.cameras) cameras[index].camera = camera;
  std::vector<bool> placed(cameras.size());
  // Of several nodes with one camera, the first in the drawn scene counts.
  for (const auto& roots : {model.roots, scene::parentless_nodes(model)}) {
    for (const std::size_t index : scene::depth_first(model, roots)) {
      const scene::Node& node = model.nodes[index];
      if (!node.camera || placed[*node.camera] || !is_finite(world_from_node[index])) continue;
      placed[*node.camera] = true;
      scene::NamedCamera& camera = cameras[*node.camera];
      camera.camera.view_from_world *= rigid_inverse(world_from_node[index]);
      if (camera.name.empty()) camera.name = node.name;
    }
  }
  return cameras;
}

/// Turns the meshes of nodes into instances.
class InstanceMaker {
 public:
  InstanceMaker(const scene::Model& model, const std::vector<glm::dmat4>& world_from_node,
                std::optional<std::size_t> variant, Deformations* deformations)
      : model_(model), world_from_node_(world_from_node), variant_(variant), deformations_(deformations) {}

  void add(std::size_t index, const scene::ModelMesh& mesh, std::span<const float> animated_weights,
           std::vector<scene::Instance>& instances) const {
    const scene::Node& node = model_.nodes[index];
    const std::span<const float> weights = !animated_weights.empty() ? animated_weights
                                           : !node.weights.empty()   ? node.weights
                                                                     : mesh.weights;
    const Skinning skinning = node.skin ? skinning_of(model_.skins[*node.skin], world_from_node_[index]) : Skinning{};
    std::vector<scene::Instance> parts;
    for (const scene::Primitive& primitive : mesh.primitives) {
      if (primitive.geometry->indices.empty()) continue;
      const bool skinned = !skinning.object_from_mesh.empty() && !primitive.influence_sets.empty();
      scene::Instance& instance = parts.emplace_back();
      instance.name = scene::name_of(model_, index);
      const auto joints = skinned ? skinning.object_from_mesh : std::span<const glm::mat4>();
      instance.geometry =
          deformations_ != nullptr ? deformations_->of(primitive, weights, joints) : deform(primitive, weights, joints);
      instance.identity.model_node = index, instance.identity.primitive = &primitive - mesh.primitives.data();
      instance.material = material_of(primitive);
      instance.world_from_object = skinned ? skinning.world_from_object : world_from_node_[index];
    }
    for (std::size_t i = 0; i < std::max<std::size_t>(node.instances.size(), 1); ++i) {
      const std::uint32_t object_id = instances.empty() ? 1 : instances.back().object_id + 1;
      for (scene::Instance instance : parts) {
        instance.object_id = object_id, instance.identity.copy = i;
        if (!node.instances.empty()) instance.world_from_object *= node.instances[i];
        if (is_finite(instance.world_from_object)) instances.push_back(std::move(instance));
      }
    }
  }

 private:
  struct Skinning {
    glm::dmat4 world_from_object{1};
    std::vector<glm::mat4> object_from_mesh;  // for each joint
  };

  /// Skinned vertices are kept near the first joint, where floats are exact enough. The node's own transform counts
  /// only for which side of a triangle is the front.
  Skinning skinning_of(const scene::Skin& skin, const glm::dmat4& world_from_node) const {
    Skinning skinning;
    if (skin.joints.empty()) return skinning;
    skinning.world_from_object[3] = glm::dvec4(glm::dvec3(world_from_node_[skin.joints[0].node][3]), 1);
    if (glm::determinant(glm::dmat3(world_from_node)) < 0) skinning.world_from_object[0][0] = -1;
    const glm::dmat4 object_from_world = glm::inverse(skinning.world_from_object);
    for (const scene::Joint& joint : skin.joints) {
      skinning.object_from_mesh.emplace_back(object_from_world * world_from_node_[joint.node] * joint.joint_from_mesh);
    }
    return skinning;
  }

  const std::shared_ptr<const scene::Material>& material_of(const scene::Primitive& primitive) const {
    const auto found = variant_ ? primitive.variant_materials.find(*variant_) : primitive.variant_materials.end();
    return found != primitive.variant_materials.end() ? found->second : primitive.material;
  }

  const scene::Model& model_;
  const std::vector<glm::dmat4>& world_from_node_;
  std::optional<std::size_t> variant_;
  Deformations* deformations_;
};

}  // namespace

bool is_finite(const glm::dmat4& matrix) { return std::isfinite(glm::dot(matrix * glm::dvec4(1), glm::dvec4(1))); }

scene::Light place_light(scene::Light light, const glm::dmat4& world_from_node) {
  light.position = world_from_node * glm::dvec4(light.position, 1);
  light.direction = unit_or(world_from_node * glm::dvec4(light.direction, 0), light.direction);
  return light;
}

std::optional<std::size_t> find_animation(const scene::Model& model, const std::string& name) {
  if (name.empty()) return model.animations.empty() ? std::nullopt : std::optional<std::size_t>(0);
  return find_name_or_number(animation_names(model), name);
}

std::optional<std::size_t> find_variant(const scene::Model& model, const std::string& name) {
  return name.empty() ? std::nullopt : find_name_or_number(model.variants, name);
}

Pose pose(const scene::Model& model, const scene::PoseOptions& options, const glm::dmat4& world_from_model,
          const scene::NodeEdits& edits, Deformations* deformations) {
  const std::optional<std::size_t> animation = find_animation(model, options.animation);
  if (!animation && !options.animation.empty()) fail_to_find("animation", options.animation, animation_names(model));
  const std::optional<std::size_t> variant = find_variant(model, options.variant);
  if (!variant && !options.variant.empty()) fail_to_find("variant", options.variant, model.variants);
  if (options.time_seconds && std::isnan(*options.time_seconds)) fail("the time is not a number");

  std::vector<NodeState> states(model.nodes.size());
  scene::Model::Changes changes;
  if (animation && options.time_seconds)
    changes = animate(model, model.animations[*animation], *options.time_seconds, states);
  for (const auto& [index, edit] : edits) {
    if (edit.visible || edit.is_removed) states[index].visible = !edit.is_removed && *edit.visible;
  }

  Pose result;
  result.world_from_node = place_nodes(model, states, edits, world_from_model);
  const std::vector<glm::dmat4>& world_from_node = result.world_from_node;
  result.cameras = place_cameras(model, changes, world_from_node);
  const InstanceMaker maker(model, world_from_node, variant, deformations);
  std::vector<bool>& hidden = result.hidden;
  hidden.resize(model.nodes.size());
  for (const std::size_t index : scene::depth_first(model, model.roots)) {
    const scene::Node& node = model.nodes[index];
    if (hidden[index] || !states[index].visible.value_or(node.visible)) {
      hidden[index] = true;
      for (const std::size_t child : node.children) hidden[child] = true;
      continue;
    }
    if (const scene::ModelMesh* mesh = scene::mesh_of(model, edits, index))
      maker.add(index, *mesh, states[index].weights, result.instances);
    if (node.light && is_finite(world_from_node[index])) {
      result.lights.push_back(
          place_light(changes.lights.contains(*node.light) ? changes.lights[*node.light] : model.lights[*node.light],
                      world_from_node[index]));
    }
  }
  for (scene::Instance& instance : result.instances) {
    const auto changed = changes.materials.find(instance.material.get());
    if (changed == changes.materials.end()) continue;
    result.animated_from[changed->second.get()] = changed->first;
    instance.material = changed->second;
  }
  return result;
}

}  // namespace sheer::geometry
