#pragma once

#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "world/view.h"

namespace sheer::rendering {

/// The line about which a camera circles.
struct Orbit {
  glm::dvec3 pivot, axis;
};

/// Finds the vertex that lies farthest in each of a few directions. Only vertices that show count: not those of
/// triangles with no area, nor those that no primitive uses.
class Extremes {
 public:
  /// With an `orbit`, each vertex stands for the whole circle that it sweeps about that line.
  explicit Extremes(std::vector<glm::dvec3> directions, const std::optional<Orbit>& orbit = {});

  void include(std::span<const scene::Instance> instances);

  /// One for each direction, in world space; none if no vertex shows.
  std::vector<glm::dvec3> points() const;

 private:
  struct Farthest {
    double reach = -std::numeric_limits<double>::infinity();
    glm::dvec3 point{0};
  };
  void scan(const scene::Instance& instance, std::span<const std::uint32_t> vertices,
            std::vector<Farthest>& farthest) const;

  std::vector<glm::dvec3> directions_;
  std::optional<Orbit> orbit_;
  // With an orbit, these two hold (distance from the axis, height along it, 0).
  std::vector<glm::dvec3> probes_;
  std::vector<Farthest> farthest_;
};

}  // namespace sheer::rendering
