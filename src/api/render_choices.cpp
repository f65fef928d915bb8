#include <cmath>
#include <glm/trigonometric.hpp>

#include "api/cameras.h"
#include "api/settings.h"
#include "sheer/inspect.h"

namespace sheer {
namespace {

Vec3 as_floats(const glm::vec3& point) { return {point.x, point.y, point.z}; }

CameraPose pose_of(const scene::Camera& camera, double distance) {
  const glm::dmat4 world_from_view = glm::inverse(camera.view_from_world);
  const double slope = camera.orthographic ? camera.half_height / distance : camera.half_height;
  return {as_floats(world_from_view[3]), as_floats(world_from_view * glm::dvec4(0, 0, -distance, 1)),
          camera.orthographic, static_cast<float>(glm::degrees(2 * std::atan(slope)))};
}

}  // namespace

Technique technique_of(const Scene& scene, const RenderOptions& options) {
  return api::technique_of(SceneAccess::data(scene).stage.settings, options);
}

CameraPose camera_pose(const Scene& scene, const RenderOptions& options) {
  const api::SceneData& data = SceneAccess::data(scene);
  CameraPose pose;
  data.work_on(options, [&] {
    const Size size = api::settle(data.stage.settings, options).size;
    const auto posed = data.pose({options.time_seconds, options.animation, options.variant});
    const double aspect = static_cast<double>(size.width) / size.height;
    const scene::Camera camera = api::CameraChooser().choose(data, *posed, options, aspect).front().camera.camera;
    pose = pose_of(camera, api::distance_to_middle(camera, *posed));
  });
  return pose;
}

}  // namespace sheer
