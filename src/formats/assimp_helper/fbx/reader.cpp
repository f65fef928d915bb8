#include "formats/assimp_helper/fbx/reader.h"

#include <algorithm>
#include <deque>
#include <glm/gtc/type_ptr.hpp>

#include "base/fail.h"
#include "formats/assimp_helper/fbx/left_out.h"
#include "formats/assimp_helper/fbx/materials.h"
#include "formats/assimp_helper/fbx/meshes.h"
#include "formats/assimp_helper/fbx/transforms.h"
#include "formats/models/model_checks.h"

namespace sheer::assimp_helper::fbx {
namespace {

using Property = scene::AnimationChannel::Property;

double rest_percent(const Object& channel) {
  return channel.properties.states("DeformPercent") ? channel.properties.number("DeformPercent")
                                                    : (*channel.record)["DeformPercent"].value().number();
}

std::vector<float> shape_weights(const Mesh& mesh, const Take& take, double time) {
  std::vector<float> weights;
  for (const Shape& shape : mesh.shapes) {
    const glm::dvec3 rest(rest_percent(*shape.channel));
    weights.push_back(shape.weight_at(take.value({shape.channel, "DeformPercent"}, time, rest).x));
  }
  models::zero_if_not_finite(weights);
  return weights;
}

template <class Floats>
Floats finite_or(const Floats& numbers, const Floats& fallback) {
  const std::span<const double> all(glm::value_ptr(numbers), sizeof numbers / sizeof(double));
  return std::ranges::all_of(all, [](double number) { return std::isfinite(number); }) ? numbers : fallback;
}

scene::Transform finite(const scene::Transform& transform) {
  const scene::Transform identity;
  return {finite_or(transform.translation, identity.translation), finite_or(transform.rotation, identity.rotation),
          finite_or(transform.scale, identity.scale)};
}

/// Appends a channel with `value_at(time)` at each of the times, if there are any.
template <class ValueAt>
void bake(std::size_t node, Property property, std::span<const double> times, const ValueAt& value_at,
          scene::Animation& animation) {
  if (times.empty()) return;
  scene::AnimationChannel& channel = animation.channels.emplace_back();
  channel.node = node;
  channel.property = property;
  if (property == Property::visibility) channel.interpolation = scene::AnimationChannel::Interpolation::step;
  for (std::size_t i = 0; i < times.size(); ++i) {
    channel.times.push_back(static_cast<float>(times[i]));
    for (const auto number : value_at(i)) channel.values.push_back(static_cast<float>(number));
  }
  channel.width = channel.values.size() / times.size();
  models::zero_if_not_finite(channel.times);
  models::zero_if_not_finite(channel.values);
}

class SceneReader {
 public:
  SceneReader(const Document& document, bool binary)
      : document_(document), materials_(document, out_), left_out_(nodes_not_for_drawing(document)) {
    out_.may_reverse_opacity = true;
    out_.warnings = unsupported_features(document);
    meshes_ = read_meshes(document, binary, out_.warnings);
    for (const Object* object : document.objects) {
      if (object->type == "AnimationStack") takes_.emplace_back(object->name, Take(*object));
    }
  }

  models::Imported run() && {
    add_nodes();
    for (Placed& node : nodes_) add_meshes(node);
    for (const auto& [name, take] : takes_) {
      scene::Animation animation{name, {}, take.seconds()};
      for (const Placed& node : nodes_) add_channels(node, take, animation);
      if (!animation.channels.empty()) out_.animations.push_back(std::move(animation));
    }
    return std::move(out_);
  }

 private:
  /// Where a child needs it without its scale, a node of the file becomes two: `outer` has its place and rotation, and
  /// `inner` its scale. Otherwise they are the same.
  struct Placed : ModelNode {
    std::size_t outer = 0, inner = 0, depth = 0;
    std::vector<std::pair<std::size_t, const Mesh*>> meshes{};  // each with the node that holds it
  };

  std::size_t add_child(std::size_t parent, const std::string& name, const scene::Transform& transform) {
    out_.nodes[parent].children.push_back(out_.nodes.size());
    scene::Node& node = out_.nodes.emplace_back();
    node.name = name;
    node.transform = finite(transform);
    return out_.nodes.size() - 1;
  }

  bool must_split(const ModelNode& node, const scene::Transform& rest) const {
    const auto is_usual = [&](const Object* child) { return ModelNode{child, &node}.inherits_as_usual(); };
    if (std::ranges::all_of(node.model->sources_of("Model"), is_usual)) return false;
    for (const Take::Target& input : node.transform_inputs()) {
      for (const auto& [name, take] : takes_) {
        if (input.property == "Lcl Scaling" && take.animates(input)) return true;
      }
    }
    return rest.scale != glm::dvec3(1);
  }

  void add_nodes() {
    constexpr std::size_t kMostDepth = 4096;
    out_.nodes.emplace_back().matrix = gltf_axes_from_own(document_);
    by_model_[&document_.scene()] = &nodes_.emplace_back(Placed{{&document_.scene()}});
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows
    for (std::size_t next = 0; next < nodes_.size(); ++next) {
      const Placed& parent = nodes_[next];
      if (parent.depth > kMostDepth) fail("its nodes are nested over {} deep", kMostDepth);
      for (const Object* model : parent.model->sources_of("Model")) {
        if (by_model_.contains(model)) continue;
        Placed& node = nodes_.emplace_back(Placed{{model, &parent}, 0, 0, parent.depth + 1});
        by_model_[model] = &node;
        const scene::Transform rest = node.transform({}, 0);
        node.inner = node.outer = add_child(node.inherits_as_usual() ? parent.inner : parent.outer, model->name, rest);
        out_.nodes[node.outer].visible = can_show(*model) && model->properties.number("Visibility", 1) != 0;
        if (!must_split(node, rest)) continue;
        node.inner = add_child(node.outer, model->name, {.scale = rest.scale});
        out_.nodes[node.outer].transform.scale = glm::dvec3(1);
      }
    }
  }

  bool can_show(const Object& model) const {
    return model.properties.number("Show", 1) != 0 && !left_out_.contains(&model);
  }

  /// Materials belong to a node, so instances share a mesh only if they have the same.
  std::size_t mesh_with(const Mesh& mesh, const std::vector<const Object*>& materials) {
    const auto [known, is_new] = mesh_indices_.try_emplace({&mesh, materials}, out_.meshes.size());
    if (!is_new) return known->second;
    models::ImportedMesh& copy = out_.meshes.emplace_back(mesh.mesh);
    copy.weights = shape_weights(mesh, {}, 0);
    for (models::ImportedPart& part : copy.parts) {
      const Object* material =
          materials.empty() ? nullptr : materials[part.material < materials.size() ? part.material : 0];
      part.material = materials_.index_of(material, mesh.uv_sets);
    }
    return known->second;
  }

  void add_meshes(Placed& node) {
    for (const Object* geometry : node.model->sources_of("Geometry")) {
      const auto found = meshes_.find(geometry);
      if (found == meshes_.end() || found->second.mesh.parts.empty()) continue;
      const Mesh& mesh = found->second;
      scene::Transform geometric = finite(node.geometric_transform());
      geometric.translation += geometric.rotation * (geometric.scale * mesh.origin);
      const glm::dmat4 node_from_mesh = scene::to_matrix(geometric);
      const bool holds_it_itself = node_from_mesh == glm::dmat4(1) && !out_.nodes[node.inner].mesh;
      const std::size_t holder = holds_it_itself ? node.inner : add_child(node.inner, node.model->name, geometric);
      out_.nodes[holder].mesh = mesh_with(mesh, node.model->sources_of("Material"));
      node.meshes.emplace_back(holder, &mesh);
      if (mesh.clusters.empty()) continue;
      out_.nodes[holder].skin = out_.skins.size();
      out_.skins.push_back({{{holder}}});
      for (const Object* cluster : mesh.clusters)
        out_.skins.back().joints.push_back(joint_of(*cluster, holder, node_from_mesh));
    }
  }

  scene::Joint joint_of(const Object& cluster, std::size_t holder, const glm::dmat4& node_from_mesh) const {
    const std::vector<const Object*> bones = cluster.sources_of("Model");
    const std::vector<double> bone_from_node = (*cluster.record)["Transform"].numbers();
    if (bones.empty() || !by_model_.contains(bones[0]) || bone_from_node.size() != 16) return {holder};
    const glm::dmat4 affine{glm::dmat4x3(glm::make_mat4(bone_from_node.data()))};
    return {by_model_.at(bones[0])->inner, finite_or(affine * node_from_mesh, glm::dmat4(1))};
  }

  void add_channels(const Placed& node, const Take& take, scene::Animation& animation) const {
    if (node.parent == nullptr) return;
    const std::vector<double> times = take.sample_times(node.transform_inputs());
    std::vector<scene::Transform> moved(times.size());
    std::ranges::transform(times, moved.begin(), [&](double time) { return finite(node.transform(take, time)); });
    const auto xyz = [](glm::dvec3 v) { return std::array{v.x, v.y, v.z}; };
    const auto xyzw = [](glm::dquat q) { return std::array{q.x, q.y, q.z, q.w}; };
    bake(
        node.outer, Property::translation, times, [&](std::size_t i) { return xyz(moved[i].translation); }, animation);
    bake(
        node.outer, Property::rotation, times, [&](std::size_t i) { return xyzw(moved[i].rotation); }, animation);
    bake(
        node.inner, Property::scale, times, [&](std::size_t i) { return xyz(moved[i].scale); }, animation);

    if (const Take::Target visibility{node.model, "Visibility"}; can_show(*node.model)) {
      const std::vector<double> switches = take.sample_times({&visibility, 1});
      const auto shows = [&](std::size_t i) {
        return std::array{take.value(visibility, switches[i], glm::dvec3(1)).x};
      };
      bake(node.outer, Property::visibility, switches, shows, animation);
    }
    for (const auto& held : node.meshes) {
      std::vector<Take::Target> percents;
      for (const Shape& shape : held.second->shapes) percents.push_back({shape.channel, "DeformPercent"});
      const std::vector<double> steps = take.sample_times(percents);
      const auto weights = [&](std::size_t i) { return shape_weights(*held.second, take, steps[i]); };
      bake(held.first, Property::weights, steps, weights, animation);
    }
  }

  const Document& document_;
  models::Imported out_;
  MaterialReader materials_;
  std::set<const Object*> left_out_;
  std::map<const Object*, Mesh> meshes_;
  std::vector<std::pair<std::string, Take>> takes_;
  std::deque<Placed> nodes_;  // parents first
  std::map<const Object*, const Placed*> by_model_;
  std::map<std::pair<const Mesh*, std::vector<const Object*>>, std::size_t> mesh_indices_;
};

}  // namespace

models::Imported read(std::string_view content) {
  const Record root = parse_records(content);
  const Document document(root);
  return SceneReader(document, is_binary(content)).run();
}

}  // namespace sheer::assimp_helper::fbx
