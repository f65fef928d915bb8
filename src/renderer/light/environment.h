#pragma once

#include <array>
#include <cstdint>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <memory>
#include <optional>
#include <vector>

#include "base/bitmap.h"
#include "base/lanes.h"
#include "sheer/render.h"

namespace sheer::light {

/// Radiance over the sphere, as the cells of an octahedral map, row by row. The side is a power of two, at least 32.
struct Sky {
  int side = 0;
  std::vector<glm::vec3> cells;
};

/// The point of the octahedron |x| + |y| + |z| = 1 at a place, from 0 to 1 each way, on its map. +y is in the middle
/// and -y in the corners; the map runs along +x and down +z.
glm::vec3 octahedron_at(glm::vec2 place);

/// The inverse, for a direction of any length.
glm::vec2 place_of(glm::vec3 direction);

/// Light from far away, blurred for each roughness.
class Environment {
 public:
  /// Level n is the mean under the GGX lobe of roughness n / 5, seen head on. So the last is the cosine-weighted mean:
  /// irradiance over pi.
  static constexpr int kLevelCount = 6;

  /// An octahedral map of `side + 1` points each way, row by row. The outer points lie on the map's very edge, so
  /// filtering never has to wrap.
  struct Level {
    int side, first_point;
  };

  /// From an equirectangular picture with +y at the top and +x in the middle. Integers are taken as sRGB; what is
  /// negative or not finite as 0. Throws `Error` if it is empty.
  explicit Environment(const Bitmap& equirectangular);
  explicit Environment(const Sky& sky);
  /// The same light from every side. Shading takes it as a classic ambient term: it scales the base colour, and adds no
  /// reflection.
  explicit Environment(glm::vec3 ambient);

  const std::optional<glm::vec3>& ambient() const { return ambient_; }

  const std::array<Level, kLevelCount>& levels() const { return levels_; }
  const std::vector<glm::vec4>& points() const { return points_; }  // the fourth number is padding

  /// The same for shading, which fetches all four corners of a cell with one load. A corner is a word with ten bits
  /// each of red, green and blue, from the low end. Their unit is a power of two, and the words' top two bits together,
  /// the first word's lowest, are its exponent as a float has it. So a colour is within 0.1% of the cell's brightest.
  using Cell = std::array<std::uint32_t, 4>;
  const std::vector<Cell>& cells() const { return cells_; }

  /// Each level's side, and the index of its first cell, as tables that a vector looks up.
  const std::array<float, kMaxWideLanes>& level_sides() const { return level_sides_; }
  const std::array<float, kMaxWideLanes>& first_cells() const { return first_cells_; }

  /// The light from a direction of any length. Level 0 has no blur.
  glm::vec3 radiance(glm::vec3 direction, int level = 0) const;

 private:
  std::optional<glm::vec3> ambient_;
  std::array<Level, kLevelCount> levels_{};
  std::array<float, kMaxWideLanes> level_sides_{}, first_cells_{};
  std::vector<Cell> cells_;
  std::vector<glm::vec4> points_;
};

/// A studio's floor is level for a camera that looks down by 20 degrees.
inline constexpr glm::vec3 kStudioUp{0, 0.9397F, 0.3420F};

/// A built-in light. It is given in view space, so it follows the camera.
Sky studio_sky(Studio kind = Studio::standard);

/// That light, made on first use.
std::shared_ptr<const Environment> studio(Studio kind = Studio::standard);

}  // namespace sheer::light
