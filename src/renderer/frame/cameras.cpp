#include "renderer/frame/cameras.h"
#include "base/fail.h"
#include "renderer/frame/placeholders.h"
#include "renderer/frame/sky_dome.h"

#include <algorithm>
#include <cmath>
#include <glm/trigonometric.hpp>

namespace sheer::frame {
namespace {

bool moves_camera(const CameraOptions& options) {
  return options.pinhole || options.pixels_per_unit || options.margin || options.align != Align::center ||
         options.azimuth_degrees || options.elevation_degrees || options.position || options.target ||
         (options.up != UpAxis::y && options.up != UpAxis::automatic);
}

void check_lens(const CameraOptions& options) {
  if (!(options.zoom > 0 && std::isfinite(options.zoom))) fail("the zoom is {}, but must be above 0", options.zoom);
  if (options.fov_degrees && !(*options.fov_degrees > 0 && *options.fov_degrees < 180)) {
    fail("the field of view is {} degrees, but must be between 0 and 180", *options.fov_degrees);
  }
}

/// A file's camera, where it stands, with the options' field of view, projection and zoom.
scene::Camera with_lens(scene::Camera camera, const CameraOptions& options, const geometry::PosedStage& posed,
                        double aspect) {
  if (options.uncropped) camera.half_height *= std::max(camera.own_aspect / aspect, 1.0);
  if (options.fov_degrees) {
    camera.half_height = std::tan(glm::radians(static_cast<double>(*options.fov_degrees)) / 2);
    if (camera.orthographic) camera.half_height *= distance_to_middle(camera, posed);
  }
  if (options.orthographic && !camera.orthographic) {
    camera.half_height *= distance_to_middle(camera, posed);
    camera.orthographic = true;
  }
  camera.half_height /= options.zoom;
  return camera;
}

ChosenCamera camera_by_index(int index, const geometry::PreparedScene& prepared, const geometry::PosedStage& posed) {
  const std::size_t count = posed.cameras.size(), at = index;
  if (index < 0 || at >= count) {
    fail("there is no camera {}; {}", index,
         count == 0   ? std::string("the file has none")
         : count == 1 ? std::string("the file has only camera 0")
                      : fmt::format("the file has cameras 0 to {}", count - 1));
  }
  return {posed.cameras[at], at < prepared.stage.cameras.size() ? std::optional(at) : std::nullopt};
}

/// The animation of each of the times that are fitted, or else one animation for them all.
std::vector<std::string> fitted_animations(const RenderOptions& options) {
  const CameraOptions& camera = options.camera;
  if (camera.fit_animations.empty()) return {options.animation};
  if (camera.fit_animations.size() != camera.fit_times_seconds.size())
    fail("fit_animations needs one name for each of fit_times_seconds");
  return camera.fit_animations;
}

geometry::PosedStage fitted_pose(const geometry::PreparedScene& prepared, const RenderOptions& options, std::size_t i) {
  const CameraOptions& camera = options.camera;
  const std::string& animation = camera.fit_animations.empty() ? options.animation : camera.fit_animations[i];
  return geometry::pose(prepared.stage, {camera.fit_times_seconds[i], animation, {}});
}

}  // namespace

double distance_to_middle(const scene::Camera& camera, const geometry::PosedStage& posed) {
  const geometry::Box box = bounds(posed.instances);
  const double distance = -(camera.view_from_world * glm::dvec4(box.center(), 1)).z;
  const double radius = glm::distance(box.lower, box.upper) / 2;
  if (distance > radius / 100) return distance;
  return radius > 0 ? radius / 2 : 1;
}

UpAxis up_axis(const scene::Stage& stage, const CameraOptions& options) {
  const bool is_lone_model =
      stage.objects.size() == 1 && stage.objects[0].model && stage.objects[0].instance.name.empty();
  UpAxis up = is_lone_model ? stage.objects[0].model->up : UpAxis::y;
  for (const auto& [extension, axis] : options.up_by_format) {
    const ModelFormat format = parse_word("format", extension, kFormatExtensions);
    if (is_lone_model && format == stage.objects[0].model->format && axis != UpAxis::automatic) up = axis;
  }
  return options.up == UpAxis::automatic ? up : options.up;
}

scene::Camera CameraChooser::fit(const geometry::PreparedScene& prepared, const geometry::PosedStage& posed,
                                 const RenderOptions& options, Size size) {
  CameraOptions camera = options.camera;
  if (camera.pinhole) return from_pinhole(*camera.pinhole, size, normalization_, bounds(posed.instances));
  for (std::optional<Vec3>* point : {&camera.position, &camera.target, &camera.pivot}) {
    for (int i = 0; i < 3 && *point && camera.normalize; ++i)
      (**point)[i] = static_cast<float>((**point)[i] / normalization_.scale + normalization_.center[i]);
  }
  camera.orthographic = camera.orthographic || camera.pixels_per_unit;
  camera.up = up_axis(prepared.stage, camera);
  if (!camera.elevation_degrees && !camera.position && !options.time_seconds && camera.fit_times_seconds.empty())
    camera.elevation_degrees = elevation_for_part(posed, camera.up, *prepared.cache);
  const auto inside = camera.position && camera.target ? std::nullopt : inside_sky_dome(posed.instances);
  std::optional<std::vector<scene::Instance>> subject = inside;
  if (ground_) (subject ? *subject : subject.emplace(posed.instances)).push_back(ground_->outline());
  scene::Camera fitted = fit_to(subject ? *subject : posed.instances, prepared, camera, options,
                                static_cast<double>(size.width) / size.height);
  if (camera.pixels_per_unit) {
    *camera.pixels_per_unit *= static_cast<float>(normalization_.scale);
    set_scale(camera, size, fitted);
  }
  if (inside) {
    const geometry::Box all = bounds(posed.instances);
    fitted.far += 2 * glm::distance(all.lower, all.upper);
  }
  return fitted;
}

scene::Camera CameraChooser::fit_to(const std::vector<scene::Instance>& subject,
                                    const geometry::PreparedScene& prepared, const CameraOptions& camera,
                                    const RenderOptions& options, double aspect) {
  const std::vector<double>& times = camera.fit_times_seconds;
  const std::size_t poses = std::max<std::size_t>(times.size(), 1);
  const std::optional<double> still_time = times.empty() ? options.time_seconds : std::nullopt;
  const auto instances_at = [&](std::size_t i) {
    if (times.empty()) return subject;
    const geometry::PosedStage posed = fitted_pose(prepared, options, i);
    std::vector<scene::Instance> instances = inside_sky_dome(posed.instances).value_or(posed.instances);
    if (ground_) instances.push_back(subject.back());
    return instances;
  };
  if (camera.fit_all_directions && !camera.position) {
    GroundKey key{prepared.revision, fitted_animations(options), times, still_time,
                  ground_ ? camera.up : UpAxis::automatic};
    if (key != sphere_key_) sphere_ = sphere_around(poses, instances_at);
    sphere_key_ = std::move(key);
    return fit_sphere(sphere_, camera, aspect);
  }
  if (times.empty() && !camera.fit_all_azimuths) return fit_camera(subject, camera, aspect);

  Sequence sequence{prepared.revision, fitted_animations(options), camera, aspect, ground_.has_value(), still_time};
  double turn_degrees = 0;
  if (camera.fit_all_azimuths) {
    // From a given position, the azimuth says only how far the camera has gone round.
    turn_degrees = camera.azimuth_degrees.value_or(camera.position ? 0 : kDefaultAzimuthDegrees);
    if (!std::isfinite(turn_degrees)) fail("the azimuth is not finite");
    sequence.options.azimuth_degrees = camera.position ? std::nullopt : std::optional(0.0F);
  }
  if (sequence != sequence_) {
    sequence_camera_ = fit_steady_camera(poses, instances_at, sequence.options, aspect,
                                         camera.fit_all_azimuths ? Azimuths::all : Azimuths::one);
    sequence_ = std::move(sequence);
  }
  return sequence_camera_.turned(turn_degrees);
}

void CameraChooser::place_ground(const geometry::PreparedScene& prepared, const geometry::PosedStage& posed,
                                 const RenderOptions& options) {
  const std::vector<double>& times = options.camera.fit_times_seconds;
  const UpAxis up = up_axis(prepared.stage, options.camera);
  GroundKey key{prepared.revision, fitted_animations(options), times,
                times.empty() ? options.time_seconds : std::nullopt, up};
  if (!options.ground && !prepared.stage.settings.ground) return ground_.reset();
  if (ground_ && key == ground_key_) return;

  const glm::dmat3 axes = camera_axes(up);
  geometry::Box box;
  const auto add = [&](const std::vector<scene::Instance>& instances) {
    const auto inside = inside_sky_dome(instances);
    const geometry::Box own = bounds(inside ? *inside : instances);
    box.add(own.lower * axes), box.add(own.upper * axes);
  };
  if (times.empty()) add(posed.instances);
  for (std::size_t i = 0; i < times.size(); ++i) add(fitted_pose(prepared, options, i).instances);
  ground_.emplace(axes, box);
  ground_key_ = std::move(key);
}

std::vector<ChosenCamera> CameraChooser::choose(const geometry::PreparedScene& prepared,
                                                const geometry::PosedStage& posed, const RenderOptions& options,
                                                Size size) {
  check_lens(options.camera);
  const std::uint64_t normalized = options.camera.normalize ? prepared.revision : 0;
  if (normalized != normalized_revision_) {
    normalization_ =
        normalized != 0 ? normalization_of(bounds(geometry::pose(prepared.stage, {}).instances)) : Normalization{};
    normalized_revision_ = normalized;
  }
  place_ground(prepared, posed, options);
  std::vector<ChosenCamera> chosen;
  if (options.camera.index) {
    if (moves_camera(options.camera)) {
      fail("camera {} stands where the file puts it: leave out `camera`, or else the settings that move a camera",
           *options.camera.index);
    }
    chosen.push_back(camera_by_index(*options.camera.index, prepared, posed));
  } else {
    for (std::size_t i = 0; i < prepared.stage.cameras.size(); ++i) chosen.push_back({prepared.stage.cameras[i], i});
    std::ranges::stable_sort(chosen, {}, [](const ChosenCamera& one) { return one.camera.keys.depth; });
  }

  if (chosen.empty()) return {{{"fitted", fit(prepared, posed, options, size), {}, {}}, {}}};
  scene::Camera& first = chosen[0].camera.camera;
  if (!moves_camera(options.camera)) {
    first = with_lens(first, options.camera, posed, static_cast<double>(size.width) / size.height);
    return chosen;
  }
  scene::Camera moved = fit(prepared, posed, options, size);
  if (!prepared.stage.canvases.empty()) {
    // The fit knows nothing of the canvases that hang before this camera.
    moved.near = first.near > 0 ? std::min(moved.near, first.near) : moved.near;
    moved.far = std::max(moved.far, first.far);
  }
  const glm::dmat4 motion = glm::inverse(first.view_from_world) * moved.view_from_world;
  for (ChosenCamera& other : chosen) other.camera.camera.view_from_world *= motion;
  first = moved;
  return chosen;
}

}  // namespace sheer::frame
