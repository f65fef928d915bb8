#pragma once

#include <vector>

#include "renderer/geometry/bounds.h"
#include "renderer/scene/instance.h"

namespace sheer::geometry {

/// The floor under a model. Its own space has x and z in the floor, and y up from it.
struct GroundPlane {
  /// `axes` are that space's in the world, and `box` is around the model on those axes.
  GroundPlane(const glm::dmat3& axes, const Box& box);

  /// How far a shadow may reach from the middle, each way.
  glm::dvec2 reach() const { return half_size + margin; }

  glm::dmat4 world_from_ground;
  glm::dvec2 half_size;  // of what stands on it
  double height, margin;
};

/// How much of the light is stopped, for each channel, on a square grid over a ground's reach.
class ShadowMap {
 public:
  ShadowMap(const GroundPlane& plane, int side)
      : plane_(plane),
        ground_from_world_(glm::inverse(plane.world_from_ground)),
        side_(side),
        cells_(static_cast<std::size_t>(side) * side, glm::vec3(0)) {}

  const GroundPlane& plane() const { return plane_; }
  int side() const { return side_; }
  std::vector<glm::vec3>& cells() { return cells_; }  // row by row: along x, and down z
  glm::dvec2 centre_of(int x, int y) const { return ((glm::dvec2(x, y) + 0.5) * (2.0 / side_) - 1.0) * plane_.reach(); }

  /// A box filter of that many cells each way, which need not be whole.
  void average(glm::dvec2 widths);
  /// Nearly a Gaussian, whose deviation is a length in the world.
  void blur(double deviation);
  /// Fades it out towards its reach.
  void fade(float opacity);

  /// At a place in the floor.
  glm::vec3 at(glm::dvec2 place) const;
  /// Where a ray from above meets the floor; 0 if it does not.
  glm::vec3 along(const glm::dvec3& origin, const glm::dvec3& direction) const;

 private:
  GroundPlane plane_;
  glm::dmat4 ground_from_world_;
  int side_;
  std::vector<glm::vec3> cells_;
};

}  // namespace sheer::geometry
