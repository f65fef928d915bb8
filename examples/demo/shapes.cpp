#include "shapes.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>

namespace demo {
namespace {

constexpr float kStep = 0.002F;

sheer::Vec3 plain(vec3 v) { return {v.x, v.y, v.z}; }

/// Taken a little inside the edges, where a surface may come to a point.
vec3 normal_of(const Surface& surface, float u, float v) {
  u = std::clamp(u, 2 * kStep, 1 - 2 * kStep);
  v = std::clamp(v, 5 * kStep, 1 - 5 * kStep);
  return glm::normalize(
      glm::cross(surface(u + kStep, v) - surface(u - kStep, v), surface(u, v + kStep) - surface(u, v - kStep)));
}

}  // namespace

void add_surface(sheer::Mesh& mesh, const Surface& surface, int columns, int rows, const Paint& paint) {
  for (int row = 0; row <= rows; ++row) {
    for (int column = 0; column <= columns; ++column) {
      const float u = static_cast<float>(column) / columns, v = static_cast<float>(row) / rows;
      const auto here = static_cast<std::uint32_t>(mesh.positions.size());
      mesh.positions.push_back(plain(surface(u, v)));
      mesh.normals.push_back(plain(normal_of(surface, u, v)));
      if (mesh.material.texture) mesh.uvs.push_back({u, v});
      if (paint) mesh.colors.push_back(paint(u, v));
      if (row == rows || column == columns) continue;
      const std::uint32_t above = here + columns + 1;
      mesh.indices.insert(mesh.indices.end(), {here, here + 1, above + 1, here, above + 1, above});
    }
  }
}

void add_tube(sheer::Mesh& mesh, const Curve& curve, float radius, int sides, int steps) {
  const auto wall = [&](float u, float t) {
    const vec3 along = curve(std::min(t + kStep, 1.F)) - curve(std::max(t - kStep, 0.F));
    return curve(t) + radius * around(along, 2 * kPi * u);
  };
  add_surface(mesh, wall, sides, steps);
}

void add_ball(sheer::Mesh& mesh, vec3 centre, float radius, int steps) {
  const auto skin = [&](float u, float v) {
    return centre + radius * (std::sin(kPi * v) * around({0, 1, 0}, 2 * kPi * u) - vec3(0, std::cos(kPi * v), 0));
  };
  add_surface(mesh, skin, 2 * steps, steps);
}

void add_hair(sheer::Mesh& mesh, vec3 root, vec3 tip, float width) {
  const vec3 side = width / 2 * around(tip - root, 0);
  mesh.positions.insert(mesh.positions.end(), {plain(root - side), plain(root + side), plain(tip)});
}

vec3 around(vec3 axis, float angle) {
  const vec3 first = glm::normalize(glm::cross(axis, vec3(0.31F, 0.13F, 0.94F)));
  return std::cos(angle) * first + std::sin(angle) * glm::cross(glm::normalize(axis), first);
}

}  // namespace demo
