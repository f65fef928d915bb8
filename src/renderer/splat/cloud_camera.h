#pragma once

#include "renderer/geometry/view.h"

namespace sheer::splatting {

/// A view's camera, in the space of one cloud.
struct CloudCamera {
  CloudCamera(const geometry::View& view, const scene::Instance& cloud)
      : principal_point(view.principal_point()),
        near(static_cast<float>(view.camera.near)),
        is_orthographic(view.camera.orthographic) {
    const glm::dmat4 view_from_object = view.camera.view_from_world * cloud.world_from_object,
                     object_from_view = glm::inverse(view_from_object);
    const glm::dvec3 scale(glm::dvec2(1, -1) / view.pixel_size(), -1);
    for (int i = 0; i < 3; ++i) rows[i] = glm::transpose(glm::dmat3(view_from_object))[i] * scale[i];
    origin = glm::dvec3(view_from_object[3]) * scale;
    eye = object_from_view[3];
    forward = -glm::normalize(glm::dvec3(object_from_view[2]));
  }

  /// In z, the depth. In x and y, pixels from the principal point: times that depth, unless it is orthographic.
  glm::vec3 see(glm::vec3 point) const { return point * rows + origin; }
  glm::vec3 direction_to(glm::vec3 point) const { return is_orthographic ? forward : glm::normalize(point - eye); }

  glm::mat3 rows{1};
  glm::vec3 origin{0}, eye{0}, forward{0};
  glm::vec2 principal_point;
  float near;
  bool is_orthographic;
};

}  // namespace sheer::splatting
