#pragma once

#include <glm/glm.hpp>
#include <map>

#include "renderer/geometry/view.h"

namespace sheer::frame {

/// Optical flow: how many pixels a point of a surface moves from one view to the next. It is NaN for a point that ends
/// behind the next camera.
class Flow {
 public:
  /// Both views must outlive this.
  Flow(const geometry::View& view, const geometry::View& next);

  /// An instance, and the same one in the next view. One that is gone there counts as standing still in the world.
  struct Motion {
    const scene::Instance *now, *next;
  };
  Motion motion_of(const scene::Instance& instance) const;

  glm::vec2 of_triangle(const Motion& motion, std::uint32_t triangle, glm::vec2 barycentrics) const;

  /// For a place in the world that lies on one of an instance's splats or points, and moves with it.
  glm::vec2 of_point(const Motion& motion, std::uint32_t point, const glm::dvec3& place) const;

 private:
  glm::vec2 between(const glm::dvec4& now, const glm::dvec4& next) const;

  const geometry::View &view_, &next_;
  std::map<scene::Instance::Identity, const scene::Instance*> next_instances_;
};

}  // namespace sheer::frame
