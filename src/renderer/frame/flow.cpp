#include "renderer/frame/flow.h"

#include <algorithm>
#include <cmath>

namespace sheer::frame {
namespace {

glm::dvec2 pixel_of(const geometry::View& view, const glm::dvec4& point) {
  const glm::dvec4 seen = view.camera.view_from_world * point;
  if (!view.camera.orthographic && seen.z >= 0) return glm::dvec2(NAN);
  return view.principal_point() +
         glm::dvec2(seen.x, -seen.y) / (view.pixel_size() * (view.camera.orthographic ? 1 : -seen.z));
}

}  // namespace

Flow::Flow(const geometry::View& view, const geometry::View& next) : view_(view), next_(next) {
  for (const std::vector<scene::Instance>* list : {&next.instances, &next.clouds}) {
    for (const scene::Instance& instance : *list) {
      if (instance.identity.node != 0) next_instances_.emplace(instance.identity, &instance);
    }
  }
}

Flow::Motion Flow::motion_of(const scene::Instance& instance) const {
  const auto found = next_instances_.find(instance.identity);
  const bool is_there =
      found != next_instances_.end() && found->second->geometry->indices.size() == instance.geometry->indices.size();
  return {&instance, is_there ? found->second : &instance};
}

glm::vec2 Flow::of_triangle(const Motion& motion, std::uint32_t triangle, glm::vec2 barycentrics) const {
  const auto place_on = [&, weights = glm::dvec2(barycentrics)](const scene::Instance& instance) {
    const scene::Geometry& geometry = *instance.geometry;
    const auto corner = [&](int i) {
      return glm::dvec3(geometry.positions[geometry.indices[std::size_t{3} * triangle + i]]);
    };
    return instance.world_from_object *
           glm::dvec4(corner(0) * (1 - weights.x - weights.y) + corner(1) * weights.x + corner(2) * weights.y, 1);
  };
  return between(place_on(*motion.now), place_on(*motion.next));
}

glm::vec2 Flow::of_point(const Motion& motion, std::uint32_t point, const glm::dvec3& place) const {
  const scene::Instance &now = *motion.now, &next = *motion.next;
  glm::dvec4 own = glm::inverse(now.world_from_object) * glm::dvec4(place, 1);
  const glm::dvec4 start = now.world_from_object * own;
  if (point < std::min(now.geometry->positions.size(), next.geometry->positions.size()))
    own += glm::dvec4(next.geometry->positions[point] - now.geometry->positions[point], 0);
  return between(start, next.world_from_object * own);
}

// Both ends are projected in the same way, so what does not move has a flow of exactly 0.
glm::vec2 Flow::between(const glm::dvec4& now, const glm::dvec4& next) const {
  return pixel_of(next_, next) - pixel_of(view_, now);
}

}  // namespace sheer::frame
