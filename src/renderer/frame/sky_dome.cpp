#include "renderer/frame/sky_dome.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/text.h"
#include "renderer/geometry/bounds.h"

namespace sheer::frame {
namespace {

/// Of at most about `most` of its vertices.
geometry::Box rough_bounds(const scene::Instance& instance, std::size_t most) {
  geometry::Box box;
  const std::vector<glm::vec3>& positions = instance.geometry->positions;
  for (std::size_t i = 0; i < positions.size(); i += positions.size() / most + 1)
    box.add(instance.world_from_object * glm::dvec4(positions[i], 1));
  return box;
}

double radius_of(const geometry::Box& box) {
  return box.lower.x <= box.upper.x ? glm::distance(box.lower, box.upper) / 2 : 0;
}

/// The solid angle of its triangles (Van Oosterom and Strackee, 1983), which is negative where they face the point.
double solid_angle_around(const scene::Instance& instance, glm::dvec3 point, double least_distance) {
  const scene::Geometry& geometry = *instance.geometry;
  double sum = 0;
  for (std::size_t i = 0; geometry.topology == scene::Topology::triangles && i < geometry.indices.size(); i += 3) {
    glm::dmat3 corners;
    for (int k = 0; k < 3; ++k)
      corners[k] =
          glm::dvec3(instance.world_from_object * glm::dvec4(geometry.positions[geometry.indices[i + k]], 1)) - point;
    if (std::min({glm::length(corners[0]), glm::length(corners[1]), glm::length(corners[2])}) < least_distance)
      continue;
    for (int k = 0; k < 3; ++k) corners[k] = glm::normalize(corners[k]);
    sum += 2 * std::atan2(glm::determinant(corners), 1 + glm::dot(corners[0], corners[1]) +
                                                         glm::dot(corners[1], corners[2]) +
                                                         glm::dot(corners[2], corners[0]));
  }
  return glm::determinant(instance.world_from_object) < 0 ? -sum : sum;
}

}  // namespace

std::optional<std::vector<scene::Instance>> inside_sky_dome(std::span<const scene::Instance> instances) {
  constexpr double kLeastTimesAsLarge = 3, kLeastSolidAngle = 5;  // a little under a hemisphere
  if (instances.size() < 2) return {};
  std::vector<geometry::Box> boxes;
  boxes.reserve(instances.size());
  for (const scene::Instance& instance : instances)
    boxes.push_back(rough_bounds(instance, instances.size() > 1000 ? 5 : 61));
  const double largest = radius_of(std::ranges::max(boxes, {}, radius_of));

  // A sky may be in several parts, such as the sides of a box.
  const auto is_small = [&](std::size_t i) { return radius_of(boxes[i]) * kLeastTimesAsLarge < largest; };
  geometry::Box subject;
  for (std::size_t i = 0; i < instances.size(); ++i) {
    if (is_small(i) && radius_of(boxes[i]) > 0) subject.add(boxes[i].lower), subject.add(boxes[i].upper);
  }
  if (radius_of(subject) == 0 || radius_of(subject) * 2 * kLeastTimesAsLarge > largest) return {};

  double inwards = 0;
  for (std::size_t i = 0; i < instances.size(); ++i) {
    const scene::Material& material = *instances[i].material;
    if (is_small(i) || material.transmission > 0 || material.base_color.a < 1) continue;
    const double angle = solid_angle_around(instances[i], subject.center(), kLeastTimesAsLarge * radius_of(subject));
    const bool glows = material.shading == scene::Shading::unlit || material.emissive != glm::vec3(0) ||
                       ascii_lower(instances[i].name + material.name).find("sky") != std::string::npos;
    // A floor fills half the view from just above it, and is no sky.
    const glm::dvec3 extent = boxes[i].upper - boxes[i].lower;
    const bool is_floor =
        std::min({extent.x, extent.y, extent.z}) < radius_of(subject) && std::abs(angle) > std::numbers::pi;
    if (!is_floor) inwards += glows && material.double_sided ? std::abs(angle) : -angle;
  }
  if (!(inwards > kLeastSolidAngle)) return {};
  std::vector<scene::Instance> inside;
  for (std::size_t i = 0; i < instances.size(); ++i) {
    if (is_small(i)) inside.push_back(instances[i]);
  }
  return inside;
}

}  // namespace sheer::frame
