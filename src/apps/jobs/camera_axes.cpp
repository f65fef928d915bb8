#include "apps/jobs/camera_axes.h"

namespace sheer::jobs {
namespace {

/// Right, up and back, for a camera that looks at the model's front.
std::array<std::array<double, 3>, 3> front_axes(UpAxis up) {
  if (up == UpAxis::z) return {{{1, 0, 0}, {0, 0, 1}, {0, -1, 0}}};
  if (up == UpAxis::minus_y) return {{{1, 0, 0}, {0, -1, 0}, {0, 0, -1}}};
  if (up == UpAxis::x) return {{{0, -1, 0}, {1, 0, 0}, {0, 0, 1}}};
  return {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
}

}  // namespace

std::array<double, 3> turned(const std::array<double, 3>& point, UpAxis from, UpAxis to) {
  const auto old_axes = front_axes(from), new_axes = front_axes(to);
  std::array<double, 3> result{};
  for (int axis = 0; axis < 3; ++axis) {
    const auto& [x, y, z] = old_axes[axis];
    for (int i = 0; i < 3; ++i) result[i] += (x * point[0] + y * point[1] + z * point[2]) * new_axes[axis][i];
  }
  return result;
}

PinholeCamera turned(PinholeCamera camera, UpAxis from, UpAxis to) {
  Matrix4& pose = camera.world_from_camera;
  for (int column = 0; column < 4; ++column) {
    const std::array<double, 3> own = turned(std::array{pose[0][column], pose[1][column], pose[2][column]}, from, to);
    for (int row = 0; row < 3; ++row) pose[row][column] = own[row];
  }
  return camera;
}

}  // namespace sheer::jobs
