#include "renderer/geometry/posed_stage.h"

#include <algorithm>
#include <cmath>
#include <glm/ext/matrix_transform.hpp>
#include <span>
#include <unordered_map>
#include <utility>

#include "base/fail.h"
#include "renderer/geometry/pose.h"
#include "renderer/scene/gaussians.h"
#include "renderer/scene/graph.h"

namespace sheer::geometry {
namespace {

/// Throws for an animation or a variant that no model has.
void check_names(const scene::Stage& stage, const scene::PoseOptions& options) {
  const auto check = [&](std::string_view kind, const std::string& name, const auto& find, const auto& choices_of) {
    if (name.empty()) return;
    std::string choices;
    for (const scene::StageObject& object : stage.objects) {
      if (!object.model) continue;
      if (find(*object.model, name)) return;
      for (const std::string& choice : choices_of(*object.model)) choices += (choices.empty() ? "" : ", ") + choice;
    }
    fail("no model has the {} \"{}\"; {}", kind, name, choices.empty() ? "there are none" : "there are: " + choices);
  };
  check("variant", options.variant, find_variant, [](const scene::Model& model) { return model.variants; });
  check("animation", options.animation, find_animation, [](const scene::Model& model) {
    std::vector<std::string> names;
    for (const scene::Animation& animation : model.animations) names.push_back(animation.name);
    return names;
  });
}

scene::PoseOptions options_for(const scene::StageObject& object, const scene::PoseOptions& frame) {
  scene::PoseOptions options = object.pose;
  if (frame.time_seconds) options.time_seconds = frame.time_seconds;
  if (!frame.animation.empty() && find_animation(*object.model, frame.animation)) options.animation = frame.animation;
  if (!frame.variant.empty() && find_variant(*object.model, frame.variant)) options.variant = frame.variant;
  return options;
}

/// A lone model takes the frame's options unchecked, since its own messages are the better ones.
bool is_lone_model(const scene::Stage& stage) {
  return stage.objects.size() == 1 && stage.objects[0].model && stage.objects[0].instance.name.empty();
}

/// Works out where each node is, once, when that is first asked for. A parent may come after its child in the stage,
/// and may be a node of a model, which is then posed first.
class NodePlaces {
 public:
  struct Place {
    glm::dmat4 world_from_node{1};
    bool shows = true;
  };

  NodePlaces(const scene::Stage& stage, const scene::PoseOptions& options, Deformations* deformations)
      : stage_(stage), options_(options), deformations_(deformations), places_(stage.nodes.size()) {}

  Place of(NodeId node) {
    // A loop, since a chain of parents may be longer than the stack allows.
    std::vector<std::size_t> unplaced;
    for (NodeId above = node; above && !places_[scene::index_of(stage_, above)];
         above = stage_.nodes[unplaced.back()].parent)
      unplaced.push_back(scene::index_of(stage_, above));
    for (; !unplaced.empty(); unplaced.pop_back()) {
      const scene::StageNode& own = stage_.nodes[unplaced.back()];
      const Place parent = of_placed(own.parent);
      places_[unplaced.back()] = {parent.world_from_node * own.parent_from_node, parent.shows && own.visible};
    }
    return of_placed(node);
  }

  /// Of the model of an object whose node has been placed.
  Pose& pose_of(const scene::StageObject& object) {
    if (const auto known = poses_.find(&object); known != poses_.end()) return known->second;
    return poses_[&object] = pose(*object.model, is_lone_model(stage_) ? options_ : options_for(object, options_),
                                  of_placed({object.node}).world_from_node * object.instance.world_from_object,
                                  object.edits, deformations_);
  }

 private:
  Place of_placed(NodeId node) {
    if (!node) return {};
    const Place holder = *places_[scene::index_of(stage_, node)];
    if (node.part == 0) return holder;
    const Pose& model = pose_of(*scene::object_of(stage_, node));
    return {model.world_from_node[node.part - 1], holder.shows && !model.hidden[node.part - 1]};
  }

  const scene::Stage& stage_;
  const scene::PoseOptions& options_;
  Deformations* deformations_;
  std::vector<std::optional<Place>> places_;  // for each of the stage's nodes
  std::unordered_map<const scene::StageObject*, Pose> poses_;
};

/// Moves the instances of `model` into `posed`.
void add_model(const scene::StageObject& object, const scene::SortKeys& keys, Pose& model, PosedStage& posed) {
  for (scene::Instance& instance : std::exchange(model.instances, {})) {
    if (!object.instance.name.empty()) instance.name = object.instance.name + "/" + instance.name;
    instance.keys = keys;
    const scene::Material* own = instance.material.get();
    const auto found = object.overrides.find(model.animated_from.contains(own) ? model.animated_from[own] : own);
    if (found != object.overrides.end()) scene::assign_material(instance, found->second);
    posed.instances.push_back(std::move(instance));
  }
  posed.lights.insert(posed.lights.end(), model.lights.begin(), model.lights.end());
}

void add_object(const scene::StageObject& object, NodePlaces& places, PosedStage& posed) {
  const NodePlaces::Place place = places.of({object.node});
  scene::Instance placed = object.instance;
  placed.world_from_object = place.world_from_node * placed.world_from_object;
  if (placed.keys.center) placed.keys.center = place.world_from_node * glm::dvec4(*placed.keys.center, 1);
  if (object.model) {
    Pose& model = places.pose_of(object);
    if (place.shows) add_model(object, placed.keys, model, posed);
    // A hidden model's cameras stay, so that the others keep their numbers.
    for (const scene::NamedCamera& named : model.cameras) posed.cameras.push_back({named.name, named.camera, {}, {}});
  } else if (place.shows && is_finite(placed.world_from_object)) {
    posed.instances.push_back(std::move(placed));
  }
}

glm::dmat4 moved_and_scaled(const glm::dmat4& parent, const glm::dvec3& offset, const glm::dvec3& scale) {
  return glm::scale(glm::translate(parent, offset), scale);
}

}  // namespace

glm::dmat4 world_from_node(const scene::Stage& stage, NodeId node) {
  const scene::PoseOptions at_rest;
  return NodePlaces(stage, at_rest, nullptr).of(node).world_from_node;
}

PosedStage pose(const scene::Stage& stage, const scene::PoseOptions& options, Deformations* deformations) {
  if (!is_lone_model(stage)) check_names(stage, options);

  PosedStage posed;
  posed.lights = stage.lights;
  posed.cameras = stage.cameras;
  NodePlaces places(stage, options, deformations);
  for (const scene::StageNode& node : stage.nodes) {
    if (!node.light) continue;
    const NodePlaces::Place place = places.of({node.id});
    if (place.shows && is_finite(place.world_from_node))
      posed.lights.push_back(place_light(*node.light, place.world_from_node));
  }
  for (const scene::StageObject& object : stage.objects) {
    const std::size_t first = posed.instances.size();
    const std::uint32_t last_id = first == 0 ? 0 : posed.instances.back().object_id;
    add_object(object, places, posed);
    for (scene::Instance& added : std::span(posed.instances).subspan(first))
      added.object_id = last_id + std::max(added.object_id, 1U), added.identity.node = object.node;
    posed.camera_masks.resize(posed.instances.size(), object.cameras);
  }
  std::unordered_map<const scene::Material*, std::uint32_t> material_ids;
  for (scene::Instance& instance : posed.instances) {
    instance.material_id = material_ids.try_emplace(instance.material.get(), material_ids.size() + 1).first->second;
    if (instance.geometry->topology == scene::Topology::triangles) {
      posed.triangles += instance.geometry->indices.size() / 3;
    } else {
      posed.has_points_or_lines = true;
      if (instance.geometry->gaussians) posed.triangles += instance.geometry->gaussians->items.size();
    }
  }
  return posed;
}

scene::Instance place_skybox(scene::Instance skybox, const View& view) {
  const scene::Camera& camera = view.camera;
  const glm::dmat4 view_from_sky{glm::dmat3(camera.view_from_world)};
  const double half_diagonal = camera.half_height * std::hypot(1.0, static_cast<double>(view.width) / view.height);
  glm::dmat4 placed = glm::inverse(camera.view_from_world);
  if (camera.orthographic) {
    // Parallel rays would all meet one point of the sky, so show the middle of its far half, between the clip planes.
    const double half_depth = std::min(camera.far - camera.near, half_diagonal) / 2;
    const double radius = 1.5 * half_diagonal;
    placed = moved_and_scaled(placed, {0, 0, -camera.near - half_depth}, {radius, radius, 0.9 * half_depth});
  } else {
    const double radius = std::min(0.99 * camera.far, 100 * camera.near * std::hypot(1.0, half_diagonal));
    placed = glm::scale(placed, glm::dvec3(radius));
  }
  skybox.world_from_object = placed * view_from_sky;
  return skybox;
}

glm::dmat4 plane_before(const scene::Camera& camera, double distance) {
  const double height = 2 * camera.half_height * (camera.orthographic ? 1 : distance);
  return moved_and_scaled(glm::inverse(camera.view_from_world), {0, 0, -distance}, glm::dvec3(height));
}

}  // namespace sheer::geometry
