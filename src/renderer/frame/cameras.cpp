#include "renderer/frame/cameras.h"
#include "base/fail.h"
#include "renderer/frame/framing_subject.h"
#include "renderer/frame/placeholders.h"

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

void set_clip_planes(const CameraOptions& options, const Normalization& space, scene::Camera& camera) {
  if (!options.near && !options.far) return;
  if (options.near && !(std::isfinite(*options.near) && (camera.orthographic || *options.near > 0)))
    fail("`near` must be above 0 for a camera with perspective");
  if (options.far && !(*options.far > options.near.value_or(0))) fail("`far` must be beyond `near`, and above 0");
  if (options.near) camera.near = *options.near / space.scale;
  if (options.far) camera.far = *options.far / space.scale;
  // The plane that was not given makes way.
  if (camera.far > camera.near) return;
  if (options.far) camera.near = camera.far / 2;
  if (options.near) camera.far = camera.near * 2 + 1;
}

/// Around the instances' own boxes, which is quicker to find than one around their vertices.
geometry::Box loose_bounds(std::span<const scene::Instance> instances, Cache& cache) {
  geometry::KnownBounds known(cache);
  geometry::Box box;
  for (const scene::Instance& instance : instances) {
    if (instance.geometry->gaussians) return bounds(instances);
    const geometry::Box& own = known.of(instance.geometry);
    for (int i = 0; i < 8; ++i) box.add(instance.world_from_object * glm::dvec4(own.corner(i), 1));
  }
  return std::isfinite(glm::distance(box.lower, box.upper)) ? box : bounds(instances);
}

/// The options' pinhole camera, with their own lens if it has none.
PinholeCamera with_lens_of(const CameraOptions& options, Size size, const Normalization& space,
                           const geometry::Box& subject) {
  PinholeCamera pinhole = options.pinhole.value();
  const bool has_lens = pinhole.fx != 0 || pinhole.fy != 0;
  pinhole.orthographic |= options.orthographic || (options.pixels_per_unit && !has_lens);
  if (has_lens) return pinhole;
  double focal =
      size.height / (2 * std::tan(glm::radians<double>(options.fov_degrees.value_or(kDefaultFovDegrees)) / 2));
  if (pinhole.orthographic) {
    // With no scale given, the middle of the scene is as large as it would be with perspective.
    const Matrix4& pose = pinhole.world_from_camera;
    const double distance = glm::distance(glm::dvec3(pose[0][3], pose[1][3], pose[2][3]),
                                          (subject.center() - center_of(space)) * space.scale);
    focal = options.pixels_per_unit.value_or(focal / (distance > 0 ? distance : 1));
  }
  pinhole.fx = pinhole.fy = focal * options.zoom;
  pinhole.cx = size.width / 2.0, pinhole.cy = size.height / 2.0, pinhole.size = size;
  return pinhole;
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

ShownScene::ShownScene(const geometry::PreparedScene& whole, const RenderOptions& options)
    : reduced(options.hide.empty() && options.only.empty() ? nullptr : whole.without(options.hide, options.only)),
      prepared(reduced ? reduced.get() : &whole),
      posed(prepared->pose({options.time_seconds, options.animation, options.variant})) {}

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
  if (camera.pinhole) {
    const geometry::Box box = loose_bounds(posed.instances, *prepared.cache);
    return from_pinhole(with_lens_of(camera, size, normalization_, box), size, normalization_, box);
  }
  for (std::optional<Vec3>* point : {&camera.position, &camera.target, &camera.pivot}) {
    for (int i = 0; i < 3 && *point && camera.normalize; ++i)
      (**point)[i] = static_cast<float>((**point)[i] / normalization_.scale + normalization_.center[i]);
  }
  camera.orthographic = camera.orthographic || camera.pixels_per_unit;
  camera.up = up_axis(prepared.stage, camera);
  const auto inside = camera.position && camera.target ? std::nullopt : subject_of(posed.instances, *prepared.cache);
  const std::vector<scene::Instance>& subject = inside ? *inside : posed.instances;
  if (!camera.elevation_degrees && !camera.position && !options.time_seconds && camera.fit_times_seconds.empty())
    camera.elevation_degrees = elevation_for_part(subject, camera.up, *prepared.cache);
  scene::Camera fitted = fit_to(subject, prepared, camera, options, static_cast<double>(size.width) / size.height);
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
    return subject_of(posed.instances, *prepared.cache).value_or(posed.instances);
  };
  if (camera.fit_all_directions && !camera.position) {
    GroundKey key{prepared.revision, fitted_animations(options), times, still_time, UpAxis::automatic};
    if (key != sphere_key_) sphere_ = sphere_around(poses, instances_at);
    sphere_key_ = std::move(key);
    return fit_sphere(sphere_, camera, aspect);
  }
  if (times.empty() && !camera.fit_all_azimuths) return fit_camera(subject, camera, aspect);

  Sequence sequence{prepared.revision, fitted_animations(options), camera, aspect, still_time};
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
    const auto inside = subject_of(instances, *prepared.cache);
    const geometry::Box own = bounds(inside ? *inside : instances);
    box.add(own.lower * axes), box.add(own.upper * axes);
  };
  if (times.empty()) add(posed.instances);
  for (std::size_t i = 0; i < times.size(); ++i) add(fitted_pose(prepared, options, i).instances);
  ground_.emplace(axes, box);
  ground_key_ = std::move(key);
}

std::vector<ChosenCamera> CameraChooser::choose(const geometry::PreparedScene& whole, const ShownScene& shown,
                                                const RenderOptions& options, Size size) {
  check_lens(options.camera);
  // Hiding a part does not change the space that the cameras are in.
  const std::uint64_t normalized = options.camera.normalize ? whole.revision : 0;
  if (normalized != normalized_revision_) {
    normalization_ =
        normalized != 0 ? normalization_of(bounds(geometry::pose(whole.stage, {}).instances)) : Normalization{};
    normalized_revision_ = normalized;
  }
  place_ground(*shown.prepared, *shown.posed, options);
  std::vector<ChosenCamera> chosen = place_cameras(*shown.prepared, *shown.posed, options, size);
  for (ChosenCamera& one : chosen) set_clip_planes(options.camera, normalization_, one.camera.camera);
  return chosen;
}

std::vector<ChosenCamera> CameraChooser::place_cameras(const geometry::PreparedScene& prepared,
                                                       const geometry::PosedStage& posed, const RenderOptions& options,
                                                       Size size) {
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
