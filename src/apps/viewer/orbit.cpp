#include "apps/viewer/orbit.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/trigonometric.hpp>
#include <numbers>

namespace sheer::viewer {
namespace {

constexpr double kRadiansPerHeight = std::numbers::pi;
// Straight down, the up axis would no longer say which way the picture stands.
constexpr double kSteepestRadians = glm::radians(89.5);
// Beyond this, positions in floats get too coarse to steer.
constexpr double kMostZoom = 1e4;

glm::dvec3 widen(const Vec3& v) { return {v[0], v[1], v[2]}; }
Vec3 narrow(const glm::vec3& v) { return {v.x, v.y, v.z}; }

glm::dvec3 direction_of(UpAxis axis) {
  if (axis == UpAxis::minus_y) return {0, -1, 0};
  return {axis == UpAxis::x, axis == UpAxis::y, axis == UpAxis::z};
}

}  // namespace

Orbit::Orbit(const CameraPose& start, UpAxis up)
    : start_(start),
      up_(direction_of(up)),
      front_(up == UpAxis::z ? glm::dvec3(0, -1, 0) : glm::dvec3(0, 0, up == UpAxis::minus_y ? -1 : 1)),
      side_(glm::cross(up_, front_)),
      target_(widen(start.target)) {
  const glm::dvec3 offset = widen(start.position) - target_;
  distance_ = start_distance_ = glm::length(offset);
  const double ahead = glm::dot(offset, front_), aside = glm::dot(offset, side_);
  azimuth_radians_ = std::atan2(aside, ahead);
  elevation_radians_ =
      std::clamp(std::atan2(glm::dot(offset, up_), std::hypot(ahead, aside)), -kSteepestRadians, kSteepestRadians);
}

glm::dvec3 Orbit::towards_camera() const {
  const glm::dvec3 level = front_ * std::cos(azimuth_radians_) + side_ * std::sin(azimuth_radians_);
  return level * std::cos(elevation_radians_) + up_ * std::sin(elevation_radians_);
}

void Orbit::turn(double right, double down) {
  azimuth_radians_ -= right * kRadiansPerHeight;
  elevation_radians_ = std::clamp(elevation_radians_ + down * kRadiansPerHeight, -kSteepestRadians, kSteepestRadians);
}

void Orbit::pan(double right, double down) {
  const glm::dvec3 rightwards = glm::normalize(glm::cross(up_, towards_camera()));
  const glm::dvec3 upwards = glm::cross(towards_camera(), rightwards);
  const double view_height = 2 * distance_ * std::tan(glm::radians<double>(start_.fov_degrees) / 2);
  target_ += (upwards * down - rightwards * right) * view_height;
}

void Orbit::zoom(double factor) {
  distance_ = std::clamp(distance_ / factor, start_distance_ / kMostZoom, start_distance_ * kMostZoom);
}

CameraPose Orbit::pose() const {
  CameraPose moved = start_;
  moved.position = narrow(target_ + towards_camera() * distance_);
  moved.target = narrow(target_);
  return moved;
}

}  // namespace sheer::viewer
