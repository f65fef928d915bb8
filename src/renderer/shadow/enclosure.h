#pragma once

#include <array>
#include <vector>

#include "renderer/shadow/axis_map.h"
#include "renderer/shadow/sky_bins.h"

namespace sheer::shadow {

/// Coarse copies of some axis maps, which tell whether a camera stands indoors.
class Enclosure {
 public:
  explicit Enclosure(glm::vec3 half_size) : half_size_(half_size) {}

  /// Different pairs may be kept at the same time.
  void keep(int pair, const AxisMap& map);

  /// The share of all directions in which a point in shadow space can look past the opaque surfaces. It is 1 outside
  /// the subject's bounds.
  float openness_at(glm::vec3 point) const;

 private:
  struct Map {
    glm::mat4x3 map_from_shadow_space{1};
    glm::ivec2 size{0};
    std::vector<glm::vec2> outermost;  // for each block, in texels, towards +z and -z
  };

  glm::vec3 half_size_;
  std::array<Map, kBinPairs> maps_;
};

}  // namespace sheer::shadow
