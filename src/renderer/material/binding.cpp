#include <algorithm>

#include "renderer/geometry/deform.h"
#include "renderer/material/binding.h"

namespace sheer::material {

ShadingTransform::ShadingTransform(const scene::Camera& camera, const glm::dmat4& world_from_object) {
  const glm::dmat4 whole = camera.view_from_world * world_from_object;
  view_from_object = glm::dmat4x3(whole);
  const auto mean_length = [](const glm::dmat3& m) {
    return std::max((glm::length(m[0]) + glm::length(m[1]) + glm::length(m[2])) / 3, 1e-300);
  };
  const double size = mean_length(whole);
  const glm::dmat3 axes = glm::dmat3(whole) / size;
  const glm::dmat3 normals = geometry::normal_matrix(axes);
  handedness = glm::determinant(axes) < 0 ? -1 : 1;
  turn_tangent = axes;
  turn_normal = normals / mean_length(normals);
  scale = static_cast<float>(size);
}

}  // namespace sheer::material
