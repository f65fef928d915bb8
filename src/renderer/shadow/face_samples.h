#pragma once

#include <cstdint>
#include <vector>

#include "renderer/shadow/surfels.h"

namespace sheer::shadow {

/// Surfaces that are closer than this many spacings along a column share a surfel.
inline constexpr float kSameSurface = 0.7F;

/// Turns a vector so that its z is the face's axis, and its x and y are the face's u and v.
inline glm::vec3 on_face(glm::vec3 v, int axis) {
  return axis == 0 ? glm::vec3(v.y, v.z, v.x) : axis == 1 ? glm::vec3(v.z, v.x, v.y) : v;
}

/// The surfaces that the columns of one face of `Surfels` meet. Its numbers are places in the grid, turned by
/// `on_face`. Every point of a triangle has a sample in the column that is nearest to it.
struct FaceSamples {
  struct Sample {
    float height;            // of the first triangle that was found here, by which the sample is told from others
    float own_height;        // where the plane of `triangle` meets the column
    float distance_squared;  // from the column, which is above 0 if the column only passes near the triangle
    std::uint32_t triangle;
    std::uint32_t next;  // in its column; 0 ends the list
  };

  /// `highest` is the height of the grid. Stops early once there are more than `most` samples.
  void find(const Casters& casters, const Surfels& grid, int face, float highest, std::size_t most);

  std::size_t count() const { return samples.size() - 1; }

  std::vector<std::uint32_t> heads;  // the first sample of each column
  std::vector<Sample> samples;       // the first is unused
};

}  // namespace sheer::shadow
