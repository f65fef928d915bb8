#include "renderer/frame/pinhole.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/fail.h"

namespace sheer::frame {
namespace {

/// Files round their matrices, and some scale them.
glm::dmat3 rotation_of(const glm::dmat3& axes) {
  const glm::dmat3 unit(glm::normalize(axes[0]), glm::normalize(axes[1]), glm::normalize(axes[2]));
  const double error = glm::length(glm::cross(unit[0], unit[1]) - unit[2]);
  if (!(error < 0.01)) fail("the camera's pose is not a rotation and a move: it is skewed, mirrored or missing");
  if (error < 1e-12) return unit;
  const glm::dvec3 right = glm::normalize(glm::cross(unit[1], unit[2]));
  return {right, glm::cross(unit[2], right), unit[2]};
}

}  // namespace

Normalization normalization_of(const geometry::Box& box) {
  const glm::dvec3 sides = box.upper - box.lower, center = box.center();
  const double longest = std::max({sides.x, sides.y, sides.z});
  return {{center.x, center.y, center.z}, longest > 0 ? 1 / longest : 1};
}

PinholeCamera to_pinhole(const geometry::View& view, const Normalization& space) {
  glm::dmat4 pose = glm::inverse(view.camera.view_from_world);
  pose[3] = glm::dvec4((glm::dvec3(pose[3]) - center_of(space)) * space.scale, 1);
  const glm::dvec2 focal = 1.0 / (view.pixel_size() * (view.camera.orthographic ? space.scale : 1)),
                   middle = view.principal_point();
  PinholeCamera pinhole{{},
                        focal.x,
                        focal.y,
                        middle.x,
                        middle.y,
                        {view.width, view.height},
                        view.camera.orthographic,
                        std::array{view.camera.near * space.scale, view.camera.far * space.scale}};
  for (int i = 0; i < 12; ++i) pinhole.world_from_camera[i / 4][i % 4] = pose[i % 4][i / 4];
  pinhole.world_from_camera[3] = {0, 0, 0, 1};
  return pinhole;
}

scene::Camera from_pinhole(const PinholeCamera& pinhole, Size size, const Normalization& space,
                           const geometry::Box& subject) {
  glm::dmat4 pose(1);
  for (int i = 0; i < 12; ++i) pose[i % 4][i / 4] = pinhole.world_from_camera[i / 4][i % 4];
  if (!(pinhole.fx > 0 && pinhole.fy > 0 &&
        std::isfinite(pinhole.fx + pinhole.fy + pinhole.cx + pinhole.cy + glm::length(pose[3])))) {
    fail("the camera's numbers must be finite, and its focal lengths above 0");
  }
  const Size own = pinhole.size == Size{} ? size : pinhole.size;
  const glm::dvec2 frame(own.width, own.height), scale = glm::dvec2(size.width, size.height) / frame;
  if (!(std::abs(scale.x - scale.y) <= 1 / frame.x + 1 / frame.y)) {
    fail("the camera is for a picture of {}x{}, and {}x{} has another shape", own.width, own.height, size.width,
         size.height);
  }
  const glm::dvec2 pixel = 1.0 / (glm::dvec2(pinhole.fx, pinhole.fy) * (pinhole.orthographic ? space.scale : 1));
  const glm::dmat3 turn = glm::transpose(rotation_of(glm::dmat3(pose)));
  scene::Camera camera{glm::dmat4(turn), pinhole.orthographic, pixel.y * frame.y / 2};
  camera.view_from_world[3] = glm::dvec4(turn * -(glm::dvec3(pose[3]) / space.scale + center_of(space)), 1);
  camera.pixel_aspect = pixel.x / pixel.y * (scale.y / scale.x);
  camera.shift = glm::dvec2(frame.x / 2 - pinhole.cx, pinhole.cy - frame.y / 2) * pixel;

  geometry::Box seen;
  for (int i = 0; i < 8; ++i) seen.add(camera.view_from_world * glm::dvec4(subject.corner(i), 1));
  camera.far = pinhole.clip ? (*pinhole.clip)[1] / space.scale : seen.lower.z < 0 ? -2 * seen.lower.z : 1;
  camera.near = pinhole.clip ? (*pinhole.clip)[0] / space.scale
                             : std::max(-seen.upper.z / 2, camera.orthographic ? 0 : camera.far * 2e-5);
  if (!(camera.far > camera.near && (camera.orthographic || camera.near > 0)))
    fail("the camera's near and far planes leave nothing between them");
  return camera;
}

}  // namespace sheer::frame
