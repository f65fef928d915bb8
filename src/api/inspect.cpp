#include <cmath>
#include <glm/trigonometric.hpp>

#include "api/scene_state.h"
#include "base/fail.h"
#include "formats/os/files.h"
#include "realtime/inspect/inspect.h"
#include "renderer/frame/cameras.h"
#include "renderer/frame/settings.h"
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

void refuse_photograph(const RenderOptions& options) {
  if (options.background_pixels || !options.background_file.empty())
    fail("techniques are compared and explained over a colour, so `background` cannot be a photograph");
}

}  // namespace

Technique technique_of(const Scene& scene, const RenderOptions& options) {
  return frame::technique_of(SceneAccess::data(scene).stage.settings, options);
}

CameraPose camera_pose(const Scene& scene, const RenderOptions& options) {
  const api::SceneData& data = SceneAccess::data(scene);
  CameraPose pose;
  data.work_on(options, [&] {
    const Size size = frame::settle(data.stage.settings, api::with_background_loaded(options)).size;
    const frame::ShownScene shown(data, options);

    const scene::Camera camera = frame::CameraChooser().choose(data, shown, options, size).front().camera.camera;
    pose = pose_of(camera, frame::distance_to_middle(camera, *shown.posed));
    pose.up = frame::up_axis(data.stage, options.camera);
  });
  return pose;
}

Difference difference(const Image& a, const Image& b) { return inspect::difference(a, b); }

std::vector<TechniqueResult> compare(const Scene& scene, const RenderOptions& options) {
  refuse_photograph(options);
  Renderer renderer;
  const api::SceneData& data = SceneAccess::data(scene);
  const inspect::Subject subject{data, camera_pose(scene, frame::for_exact(options)), api::load_environment(options),
                                 [&](const RenderOptions& chosen, Image& out) { renderer.render(scene, chosen, out); },
                                 [&](const std::function<void()>& work) { data.work_on(options, work); }};
  return inspect::compare(subject, options);
}

void save_report(const std::vector<TechniqueResult>& results, std::string_view title, const std::filesystem::path& path,
                 std::string_view explain_command) {
  os::write_text(path,
                 in_context(path.string(), [&] { return inspect::report_page(results, title, explain_command); }));
}

Explanation explain(const Scene& scene, const RenderOptions& options, int x, int y) {
  const api::SceneData& data = SceneAccess::data(scene);
  refuse_photograph(options);
  RenderOptions on_cpu = options;
  on_cpu.backend = Backend::cpu;
  Explanation explanation;
  explanation.x = x;
  explanation.y = y;
  data.work_on(options, [&] { inspect::explain(data, on_cpu, api::load_environment(options), explanation); });
  return explanation;
}

std::string_view to_string(ExplainedFragment::Fate fate) { return inspect::fate_name(fate); }
std::string to_string(const Explanation& explanation) { return inspect::as_text(explanation); }

}  // namespace sheer
