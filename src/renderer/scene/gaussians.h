#pragma once

#include <array>
#include <string>
#include <vector>

#include "renderer/scene/geometry.h"
#include "sheer/scene.h"

namespace sheer::scene {

/// The spherical harmonic of degree 0.
inline constexpr float kHarmonic0 = 0.28209479F;

struct Gaussian {
  glm::vec3 center;
  float opacity;                     // above 1 in a splat that stands for several, whose core is then opaque
  glm::vec3 variances, covariances;  // xx, yy, zz; and xy, xz, yz
  glm::vec3 color;                   // without the harmonics of higher degrees
};

/// A capture of Gaussian splats (Kerbl and others, 2023). Every number is finite.
struct Gaussians {
  std::vector<Gaussian> items;
  std::size_t harmonics_each = 0;  // 0, 3, 8 or 15
  std::vector<glm::vec3> harmonics;
  bool is_antialiased = false;
  bool is_linear = false;          // or else the colours are sRGB
  bool sorts_by_distance = false;  // from the camera, as glTF has it; or else by depth
};

/// Collects splats as files give them, and leaves out those that cannot be drawn.
class GaussianBuilder {
 public:
  /// Throws `Error` unless `harmonics_each` is that of a degree up to 3.
  GaussianBuilder(std::size_t count, std::size_t harmonics_each);

  /// `rotation` is x, y, z, w, of any length. Its harmonics are those in `harmonics` now.
  void add(glm::vec3 center, glm::vec3 scale, glm::vec4 rotation, float opacity, glm::vec3 color);

  /// Once all are added. Sets `warning` if some were left out.
  Geometry finish(std::string& warning) &&;

  Gaussians gaussians;
  std::array<glm::vec3, 15> harmonics{};

 private:
  std::size_t offered_ = 0;
};

/// Throws `Error` if its arrays do not fit together.
Geometry geometry_of(const Splats& splats, std::string& warning);

}  // namespace sheer::scene
