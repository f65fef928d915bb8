#include "renderer/geometry/posed_stage.h"

#include <algorithm>
#include <cmath>
#include <glm/ext/matrix_transform.hpp>
#include <span>
#include <unordered_map>

#include "base/fail.h"
#include "renderer/geometry/pose.h"
#include "renderer/scene/gaussians.h"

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

void add_model(const scene::StageObject& object, const scene::PoseOptions& options, PosedStage& posed) {
  Pose model = pose(*object.model, options, object.instance.world_from_object);
  for (scene::Instance& instance : model.instances) {
    if (!object.instance.name.empty()) instance.name = object.instance.name + "/" + instance.name;
    instance.keys = object.instance.keys;
    const scene::Material* own = instance.material.get();
    const auto found = object.overrides.find(model.animated_from.contains(own) ? model.animated_from[own] : own);
    if (found != object.overrides.end()) scene::assign_material(instance, found->second);
    posed.instances.push_back(std::move(instance));
  }
  posed.lights.insert(posed.lights.end(), model.lights.begin(), model.lights.end());
  for (scene::NamedCamera& named : model.cameras)
    posed.cameras.push_back({std::move(named.name), named.camera, {}, {}});
}

glm::dmat4 moved_and_scaled(const glm::dmat4& parent, const glm::dvec3& offset, const glm::dvec3& scale) {
  return glm::scale(glm::translate(parent, offset), scale);
}

}  // namespace

PosedStage pose(const scene::Stage& stage, const scene::PoseOptions& options) {
  // A lone model's own message is the better one.
  const bool is_lone_model =
      stage.objects.size() == 1 && stage.objects[0].model && stage.objects[0].instance.name.empty();
  if (!is_lone_model) check_names(stage, options);

  PosedStage posed;
  posed.lights = stage.lights;
  posed.cameras = stage.cameras;
  for (const scene::StageObject& object : stage.objects) {
    const std::size_t first = posed.instances.size();
    const std::uint32_t last_id = first == 0 ? 0 : posed.instances.back().object_id;
    if (object.model) {
      add_model(object, is_lone_model ? options : options_for(object, options), posed);
    } else {
      posed.instances.push_back(object.instance);
    }
    for (scene::Instance& added : std::span(posed.instances).subspan(first))
      added.object_id = last_id + std::max(added.object_id, 1U);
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
