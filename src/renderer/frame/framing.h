#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "renderer/geometry/bounds.h"
#include "renderer/geometry/view.h"
#include "sheer/render.h"

namespace sheer::frame {

/// At azimuth 0 the camera looks at the model's front: from +z, or from -y if z is up. It grows towards +x.
inline constexpr float kDefaultAzimuthDegrees = 35;
inline constexpr float kDefaultElevationDegrees = 20;
inline constexpr float kDefaultFovDegrees = 30;

/// A camera that fits the vertices of `instances` tightly, with a small margin, as far as `options` leave that open.
/// `aspect` is width over height, and `options.index` is the caller's business. Throws `Error` for options that make
/// no camera.
scene::Camera fit_camera(std::span<const scene::Instance> instances, const CameraOptions& options, double aspect);

/// The columns are right, up and back, for a camera at that azimuth and elevation.
glm::dmat3 camera_axes(UpAxis up, double azimuth_degrees = 0, double elevation_degrees = 0);

/// A camera that stays as it is, or circles, while the frames of a sequence go by.
struct SteadyCamera {
  scene::Camera camera;
  glm::dvec3 pivot{0}, axis{0, 1, 0};

  /// The camera at that much more azimuth.
  scene::Camera turned(double degrees) const;
};

enum class Azimuths { one, all };

/// As `fit_camera`, for `pose_count` poses at once and, with `Azimuths::all`, for every turn. It may ask for a pose
/// more than once, and holds one at a time.
SteadyCamera fit_steady_camera(std::size_t pose_count,
                               const std::function<std::vector<scene::Instance>(std::size_t)>& instances_of_pose,
                               const CameraOptions& options, double aspect, Azimuths azimuths);

struct Sphere {
  glm::dvec3 center{0};
  double radius = 0;
};

/// A sphere that holds all the poses. Its centre is the middle of the box around them.
Sphere sphere_around(std::size_t pose_count,
                     const std::function<std::vector<scene::Instance>(std::size_t)>& instances_of_pose);

/// A camera that fits the sphere. It stays at the same distance from whichever side the options look.
scene::Camera fit_sphere(Sphere sphere, const CameraOptions& options, double aspect);

/// The direction of that side of the picture, with x to the right and y up.
glm::dvec2 direction_of(Align side);

/// Gives a fitted, orthographic camera the options' `pixels_per_unit`, and keeps its alignment.
void set_scale(const CameraOptions& options, Size size, scene::Camera& camera);

/// The box around the vertices that are drawn, in world space. Both corners are 0 if there are none.
geometry::Box bounds(std::span<const scene::Instance> instances);

}  // namespace sheer::frame
