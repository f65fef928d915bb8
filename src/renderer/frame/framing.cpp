#include "renderer/frame/framing.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/matrix_transform.hpp>

#include "base/fail.h"
#include "renderer/frame/framing_extremes.h"

namespace sheer::frame {
namespace {

/// The share of the picture's width or height, whichever is the tighter, that the model fills.
double filled_share(const CameraOptions& options) { return options.margin ? 1 - 2.0 * *options.margin : 0.92; }

using Points = std::vector<glm::dvec3>;
/// Hands the vertices of every pose to the `Extremes` that it is given.
using VertexSource = std::function<void(Extremes&)>;

glm::dvec3 to_vector(const Vec3& v) { return {v[0], v[1], v[2]}; }

void check(const CameraOptions& options) {
  if (!(filled_share(options) > 0 && filled_share(options) <= 1)) fail("the margin must be from 0 to below 0.5");
  const float fov = options.fov_degrees.value_or(kDefaultFovDegrees);
  if (!(fov > 0 && fov < 180)) fail("the field of view is {} degrees, but must be above 0 and below 180", fov);
  if (!(options.zoom > 0 && std::isfinite(options.zoom))) fail("the zoom is {}, but must be above 0", options.zoom);
  if (!std::isfinite(options.azimuth_degrees.value_or(0)) || !std::isfinite(options.elevation_degrees.value_or(0))) {
    fail("the camera's azimuth and elevation must be finite");
  }
  for (const std::optional<Vec3>& point : {options.position, options.target, options.pivot}) {
    if (point && !std::isfinite(glm::length(to_vector(*point))))
      fail("the camera's position, target and pivot must be finite");
  }
}

/// The columns are right, up and back, for a camera at azimuth 0 and elevation 0.
glm::dmat3 front_view(UpAxis up) {
  if (up == UpAxis::z) return {{1, 0, 0}, {0, 0, 1}, {0, -1, 0}};
  if (up == UpAxis::minus_y) return {{1, 0, 0}, {0, -1, 0}, {0, 0, -1}};
  if (up == UpAxis::x) return {{0, -1, 0}, {1, 0, 0}, {0, 0, 1}};
  return glm::dmat3(1);
}

glm::dmat3 world_from_view(UpAxis up, double azimuth_radians, double elevation_radians) {
  const glm::dmat4 turned = glm::rotate(glm::dmat4(1), azimuth_radians, {0, 1, 0});
  return front_view(up) * glm::dmat3(glm::rotate(turned, -elevation_radians, {1, 0, 0}));
}

glm::dmat3 world_from_view(const CameraOptions& options, glm::dvec3 target) {
  if (!options.position) {
    return world_from_view(options.up, glm::radians<double>(options.azimuth_degrees.value_or(kDefaultAzimuthDegrees)),
                           glm::radians<double>(options.elevation_degrees.value_or(kDefaultElevationDegrees)));
  }
  const glm::dvec3 back = (to_vector(*options.position) - target) * front_view(options.up);
  if (back == glm::dvec3(0) && options.target) fail("the camera's position and target are the same point");
  const double level = std::hypot(back.x, back.z);
  return world_from_view(options.up, level > 0 ? std::atan2(back.x, back.z) : 0, std::atan2(back.y, level));
}

geometry::Box box_around(const Points& points) {
  geometry::Box box;
  for (const glm::dvec3& point : points) box.add(point);
  return points.empty() ? geometry::Box{glm::dvec3(0), glm::dvec3(0)} : box;
}

geometry::Box bounds_of_vertices(const VertexSource& vertices) {
  Extremes extremes({{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}});
  vertices(extremes);
  return box_around(extremes.points());
}

/// The extreme points, on the view's axes.
Points points_of(const VertexSource& vertices, Extremes& extremes, const glm::dmat3& basis) {
  vertices(extremes);
  Points points = extremes.points();
  if (points.empty()) points.emplace_back(0);
  for (glm::dvec3& point : points) point = point * basis;
  return points;
}

/// The few vertices that decide the fit: the nearest, the farthest, and those that touch the sides of a frustum of
/// these `slopes` and of narrower ones.
Points outline(const VertexSource& vertices, const glm::dmat3& basis, glm::dvec2 slopes,
               const std::optional<Orbit>& orbit) {
  Points directions{basis[2], -basis[2]};
  for (int axis = 0; axis < 2; ++axis) {
    for (const double share : {0.0, 0.5, 1.0}) {
      for (const double side : {-1.0, 1.0}) directions.push_back(side * basis[axis] + share * slopes[axis] * basis[2]);
    }
  }
  Extremes extremes(std::move(directions), orbit);
  return points_of(vertices, extremes, basis);
}

/// A camera that is placed needs only its clipping planes.
Points depth_extremes(const VertexSource& vertices, const glm::dmat3& basis, const std::optional<Orbit>& orbit) {
  Extremes extremes({basis[2], -basis[2]}, orbit);
  extremes.allow_boxes();
  return points_of(vertices, extremes, basis);
}

/// The least and the greatest coordinate on `axis` at which an eye at `eye_z` has every point within `slope`.
/// If the first is above the second, there is no such place.
glm::dvec2 room_for_eye(const Points& points, int axis, double slope, double eye_z) {
  glm::dvec2 room(-HUGE_VAL, HUGE_VAL);
  for (const glm::dvec3& point : points) {
    const double reach = slope * (eye_z - point.z);
    room = {std::max(room[0], point[axis] - reach), std::min(room[1], point[axis] + reach)};
  }
  return room;
}

/// Where on `axis` the eye sees equal margins on both sides: that is where the narrowest view fits.
double centred(const Points& points, int axis, double slope, double eye_z) {
  double too_narrow = 0;
  for (int step = 0; step < 40; ++step) {
    const double middle = (too_narrow + slope) / 2;
    const glm::dvec2 room = room_for_eye(points, axis, middle, eye_z);
    (room[0] > room[1] ? too_narrow : slope) = middle;
  }
  const glm::dvec2 room = room_for_eye(points, axis, slope, eye_z);
  return (room[0] + room[1]) / 2;
}

/// The nearest eye, no nearer than `least_z`, that sees all the points and, if it is `aimed`, looks at `target`.
glm::dvec3 fit_eye(const Points& points, glm::dvec2 slopes, bool aimed, glm::dvec3 target, double least_z) {
  glm::dvec3 eye(0, 0, least_z);
  for (int axis = 0; axis < 2; ++axis) {
    const glm::dvec2 room = room_for_eye(points, axis, slopes[axis], least_z);
    const double lacking = aimed ? std::max(room[0] - target[axis], target[axis] - room[1]) : (room[0] - room[1]) / 2;
    eye.z = std::max(eye.z, least_z + lacking / slopes[axis]);
  }
  for (int axis = 0; axis < 2; ++axis) eye[axis] = aimed ? target[axis] : centred(points, axis, slopes[axis], eye.z);
  return eye;
}

/// Leaves room on both sides of the model, and still keeps the planes as close as depth buffers like them.
void set_planes(scene::Camera& camera, double nearest, double farthest, double size) {
  camera.far = farthest > 0 ? 2 * farthest : size;
  camera.near = camera.orthographic ? std::max(nearest / 2, 0.0) : std::max(nearest / 2, camera.far * 2e-5);
}

/// Shifts the picture, which keeps the perspective, until the model touches the margin on one side.
void align(const VertexSource& vertices, const std::optional<Orbit>& orbit, const CameraOptions& options, double aspect,
           scene::Camera& camera) {
  const glm::dvec2 side = direction_of(options.align);
  const glm::dmat3 basis = glm::transpose(glm::dmat3(camera.view_from_world));
  const double room = camera.half_height * filled_share(options) * (side.x != 0 ? aspect : 1);
  // The vertex that touches a plane through the eye gives a better plane.
  double reach = 0;
  for (int step = 0; step < (camera.orthographic ? 1 : 4); ++step) {
    Extremes extremes({basis * glm::dvec3(side, reach)}, orbit);
    vertices(extremes);
    for (const glm::dvec3& point : extremes.points()) {
      const glm::dvec3 seen = camera.view_from_world * glm::dvec4(point, 1);
      if (camera.orthographic || seen.z < 0)
        reach = glm::dot(glm::dvec2(seen), side) / (camera.orthographic ? 1 : -seen.z);
    }
  }
  camera.shift = side * (reach - room);
}

SteadyCamera fit(const VertexSource& vertices, const CameraOptions& options, double aspect, Azimuths azimuths) {
  check(options);
  SteadyCamera steady;
  steady.axis = front_view(options.up)[1];
  if (options.target) {
    steady.pivot = to_vector(*options.target);
  } else if (options.position || azimuths == Azimuths::all) {
    const geometry::Box box = bounds_of_vertices(vertices);
    steady.pivot = box.center();
  }
  const glm::dmat3 basis = world_from_view(options, steady.pivot);
  const double tangent = std::tan(glm::radians<double>(options.fov_degrees.value_or(kDefaultFovDegrees)) / 2);
  const glm::dvec2 slopes = filled_share(options) * tangent * glm::dvec2(aspect, 1);
  const glm::dvec3 on_axis = options.pivot ? to_vector(*options.pivot) : steady.pivot;
  const auto orbit = azimuths == Azimuths::all ? std::optional(Orbit{on_axis, steady.axis}) : std::nullopt;
  const Points points = options.position && options.target ? depth_extremes(vertices, basis, orbit)
                                                           : outline(vertices, basis, slopes, orbit);
  const geometry::Box box = box_around(points);
  const double diagonal = glm::distance(box.lower, box.upper);
  const double size = diagonal > 0 ? diagonal : std::max(1.0, glm::length(box.upper));
  const glm::dvec3 target = options.target ? steady.pivot * basis : box.center();

  scene::Camera& camera = steady.camera;
  camera.orthographic = options.orthographic;
  camera.half_height = tangent;
  glm::dvec3 eye;
  if (options.position) {
    eye = to_vector(*options.position) * basis;
    const double distance = glm::distance(to_vector(*options.position), steady.pivot);
    if (camera.orthographic) camera.half_height *= distance > 0 ? distance : size;
  } else if (camera.orthographic) {
    eye = {glm::dvec2(target), box.upper.z + size};
    const glm::dvec3 reach = glm::max(box.upper - eye, eye - box.lower);
    camera.half_height = std::max({reach.x / aspect, reach.y, size * 1e-3}) / filled_share(options);
  } else {
    eye = fit_eye(points, slopes, options.target.has_value(), target, box.upper.z + size / 20);
  }
  camera.half_height /= options.zoom;
  camera.view_from_world = glm::dmat4(glm::transpose(basis));
  camera.view_from_world[3] = glm::dvec4(-eye, 1);
  set_planes(camera, eye.z - box.upper.z, eye.z - box.lower.z, size);
  if (options.align != Align::center) align(vertices, orbit, options, aspect, camera);
  if (!options.target && !options.position && !orbit) steady.pivot = basis * target;
  if (orbit) steady.pivot = on_axis;
  return steady;
}

}  // namespace

glm::dmat3 camera_axes(UpAxis up, double azimuth_degrees, double elevation_degrees) {
  return world_from_view(up, glm::radians(azimuth_degrees), glm::radians(elevation_degrees));
}

glm::dvec2 direction_of(Align side) {
  return {(side == Align::right) - (side == Align::left), (side == Align::top) - (side == Align::bottom)};
}

void set_scale(const CameraOptions& options, Size size, scene::Camera& camera) {
  if (!(options.pixels_per_unit > 0.0F)) fail("the pixels for each unit must be above 0");
  const double half_height = size.height / (2.0 * *options.pixels_per_unit * options.zoom);
  camera.shift += direction_of(options.align) * glm::dvec2(static_cast<double>(size.width) / size.height, 1) *
                  (filled_share(options) * (camera.half_height - half_height));
  camera.half_height = half_height;
}

Sphere sphere_around(std::size_t pose_count,
                     const std::function<std::vector<scene::Instance>(std::size_t)>& instances_of_pose) {
  // No direction is more than 18 degrees from one of these, so no vertex is over 5% farther than the farthest found.
  Points directions;
  for (int i = 0; i < 125; ++i) {
    const glm::ivec3 cell(i % 5 - 2, i / 5 % 5 - 2, i / 25 - 2);
    if (glm::any(glm::equal(glm::abs(cell), glm::ivec3(2)))) directions.push_back(glm::normalize(glm::dvec3(cell)));
  }
  Extremes extremes(std::move(directions));
  for (std::size_t i = 0; i < pose_count; ++i) extremes.include(instances_of_pose(i));
  const Points points = extremes.points();
  Sphere sphere{box_around(points).center(), 0};
  for (const glm::dvec3& point : points)
    sphere.radius = std::max(sphere.radius, 1.02 * glm::distance(point, sphere.center));
  return sphere;
}

scene::Camera fit_sphere(Sphere sphere, const CameraOptions& options, double aspect) {
  check(options);
  if (options.target)
    sphere = {to_vector(*options.target), sphere.radius + glm::distance(sphere.center, to_vector(*options.target))};
  const double radius = sphere.radius > 0 ? sphere.radius : 1, share = filled_share(options) * std::min(aspect, 1.0);
  const double tangent = std::tan(glm::radians<double>(options.fov_degrees.value_or(kDefaultFovDegrees)) / 2);
  const double distance = options.orthographic ? 3 * radius : radius / std::sin(std::atan(share * tangent));
  const glm::dmat3 basis = world_from_view(options, sphere.center);
  scene::Camera camera{glm::dmat4(glm::transpose(basis)), options.orthographic,
                       (options.orthographic ? radius / share : tangent) / options.zoom};
  camera.view_from_world[3] = glm::dvec4(-(sphere.center * basis + glm::dvec3(0, 0, distance)), 1);
  set_planes(camera, distance - radius, distance + radius, radius);
  return camera;
}

scene::Camera SteadyCamera::turned(double degrees) const {
  const glm::dmat4 about_pivot =
      glm::rotate(glm::translate(camera.view_from_world, pivot), -glm::radians(degrees), axis);
  scene::Camera result = camera;
  if (degrees != 0) result.view_from_world = glm::translate(about_pivot, -pivot);
  return result;
}

scene::Camera fit_camera(std::span<const scene::Instance> instances, const CameraOptions& options, double aspect) {
  const Azimuths azimuths = options.fit_all_azimuths ? Azimuths::all : Azimuths::one;
  return fit([&](Extremes& extremes) { extremes.include(instances); }, options, aspect, azimuths).camera;
}

SteadyCamera fit_steady_camera(std::size_t pose_count,
                               const std::function<std::vector<scene::Instance>(std::size_t)>& instances_of_pose,
                               const CameraOptions& options, double aspect, Azimuths azimuths) {
  const auto vertices = [&](Extremes& extremes) {
    for (std::size_t i = 0; i < pose_count; ++i) extremes.include(instances_of_pose(i));
  };
  return fit(vertices, options, aspect, azimuths);
}

geometry::Box bounds(std::span<const scene::Instance> instances) {
  return bounds_of_vertices([&](Extremes& extremes) { extremes.include(instances); });
}

}  // namespace sheer::frame
