#include "scene/stage.h"

#include <algorithm>
#include <cmath>
#include <glm/ext/matrix_transform.hpp>

#include "core/fail.h"

namespace sheer::scene {
namespace {

/// Throws for an animation or a variant that no model has.
void check_names(const Stage& stage, const PoseOptions& options) {
  const auto check = [&](std::string_view kind, const std::string& name, const auto& find, const auto& choices_of) {
    if (name.empty()) return;
    std::string choices;
    for (const StageObject& object : stage.objects) {
      if (!object.model) continue;
      if (find(*object.model, name)) return;
      for (const std::string& choice : choices_of(*object.model)) choices += (choices.empty() ? "" : ", ") + choice;
    }
    fail("no model has the {} \"{}\"; {}", kind, name, choices.empty() ? "there are none" : "there are: " + choices);
  };
  check("variant", options.variant, find_variant, [](const Model& model) { return model.variants; });
  check("animation", options.animation, find_animation, [](const Model& model) {
    std::vector<std::string> names;
    for (const Animation& animation : model.animations) names.push_back(animation.name);
    return names;
  });
}

PoseOptions options_for(const StageObject& object, const PoseOptions& frame) {
  PoseOptions options = object.pose;
  if (frame.time_seconds) options.time_seconds = frame.time_seconds;
  if (!frame.animation.empty() && find_animation(*object.model, frame.animation)) options.animation = frame.animation;
  if (!frame.variant.empty() && find_variant(*object.model, frame.variant)) options.variant = frame.variant;
  return options;
}

void add_model(const StageObject& object, const PoseOptions& options, PosedStage& posed) {
  Pose model = pose(*object.model, options, object.draw.world_from_object);
  for (Draw& draw : model.draws) {
    if (!object.draw.name.empty()) draw.name = object.draw.name + "/" + draw.name;
    draw.keys = object.draw.keys;
    const auto found = object.overrides.find(draw.material.get());
    if (found != object.overrides.end()) dress(draw, found->second);
    posed.draws.push_back(std::move(draw));
  }
  posed.lights.insert(posed.lights.end(), model.lights.begin(), model.lights.end());
  for (NamedCamera& named : model.cameras) posed.cameras.push_back({std::move(named.name), named.camera, {}, {}});
}

glm::dmat4 moved_and_scaled(const glm::dmat4& parent, const glm::dvec3& offset, const glm::dvec3& scale) {
  return glm::scale(glm::translate(parent, offset), scale);
}

}  // namespace

void dress(Draw& draw, const Look& look) {
  draw.material = look.material;
  draw.keys.foliage = look.foliage;
  if (!draw.keys.queue) draw.keys.queue = look.queue;
}

PosedStage pose(const Stage& stage, const PoseOptions& options) {
  // A lone model's own message is the better one.
  const bool is_lone_model = stage.objects.size() == 1 && stage.objects[0].model && stage.objects[0].draw.name.empty();
  if (!is_lone_model) check_names(stage, options);

  PosedStage posed;
  posed.lights = stage.lights;
  posed.cameras = stage.cameras;
  for (const StageObject& object : stage.objects) {
    if (object.model) {
      add_model(object, is_lone_model ? options : options_for(object, options), posed);
    } else {
      posed.draws.push_back(object.draw);
    }
    posed.camera_masks.resize(posed.draws.size(), object.cameras);
  }
  for (const Draw& draw : posed.draws) {
    if (draw.geometry->topology == Topology::triangles) {
      posed.triangles += draw.geometry->indices.size() / 3;
    } else {
      posed.has_points_or_lines = true;
    }
  }
  return posed;
}

Draw place_skybox(Draw skybox, const View& view) {
  const Camera& camera = view.camera;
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

void place_canvas(const StageCanvas& canvas, const glm::dmat4& world_from_plane, glm::dvec2 plane_size,
                  std::vector<Draw>& draws) {
  const auto keys = std::make_shared<Canvas>(canvas.keys);
  keys->center = world_from_plane[3];
  const glm::dvec2 size = canvas.size.value_or(plane_size);
  const double filled_width = size.y * plane_size.x / plane_size.y;
  const Rect whole_plane{(size.x - filled_width) / 2, 0, filled_width, size.y};
  for (const CanvasElement& element : canvas.elements) {
    const Rect rect = element.rect.value_or(whole_plane);
    const glm::dvec3 middle{rect.x + (rect.width - size.x) / 2, (size.y - rect.height) / 2 - rect.y, 0};
    Draw& draw = draws.emplace_back(element.draw);
    draw.keys.canvas = keys;
    draw.world_from_object =
        moved_and_scaled(world_from_plane, middle / size.y, glm::dvec3(rect.width, rect.height, size.y) / size.y);
  }
}

glm::dmat4 plane_before(const Camera& camera, double distance) {
  const double height = 2 * camera.half_height * (camera.orthographic ? 1 : distance);
  return moved_and_scaled(glm::inverse(camera.view_from_world), {0, 0, -distance}, glm::dvec3(height));
}

}  // namespace sheer::scene
