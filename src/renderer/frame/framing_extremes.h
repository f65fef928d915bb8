#pragma once

#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "renderer/geometry/bounds.h"

namespace sheer::frame {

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

  /// From now on the corners of a mesh's box may stand for its vertices, which is quicker for many instances.
  void allow_boxes() { allows_boxes_ = true; }

  /// One for each direction, in world space; none if no vertex shows.
  std::vector<glm::dvec3> points() const;

 private:
  struct Farthest {
    double reach = -std::numeric_limits<double>::infinity();
    glm::dvec3 point{0};
  };
  glm::dvec3 seen_from_orbit(const glm::dvec3& point) const;
  void scan(const scene::Instance& instance, std::span<const glm::vec3> vertices,
            std::vector<Farthest>& farthest) const;
  /// Whether a vertex within that box might lie as far as `farthest` in any direction.
  bool may_reach(const scene::Instance& instance, const geometry::Box& box,
                 const std::vector<Farthest>& farthest) const;
  /// Merges in `part`, whose points win only where they are farther.
  void merge(const std::vector<Farthest>& part);

  std::vector<glm::dvec3> directions_;
  std::optional<Orbit> orbit_;
  // With an orbit, these two hold (distance from the axis, height along it, 0).
  std::vector<glm::dvec3> probes_;
  std::vector<Farthest> farthest_;
  bool allows_boxes_ = false;
};

}  // namespace sheer::frame
