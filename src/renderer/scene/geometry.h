#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <glm/glm.hpp>
#include <memory>
#include <vector>

namespace sheer::scene {

/// Strips, fans and loops are unrolled on loading.
enum class Topology { triangles, lines, points };

struct Gaussians;

/// Vertices in object space. An attribute is empty, or as long as `positions`; every index is in range.
/// Shared as const, so that what is derived from it can be cached by its address.
struct Geometry {
  Topology topology = Topology::triangles;
  std::vector<std::uint32_t> indices;  // never implied: three, two or one for each primitive
  std::vector<glm::vec3> positions;
  std::vector<glm::vec3> normals;   // if empty, each triangle is flat
  std::vector<glm::vec4> tangents;  // if empty, they follow from each triangle's texture coordinates
  std::vector<std::vector<glm::vec2>> uvs = std::vector<std::vector<glm::vec2>>(1);  // at least one set
  std::vector<glm::vec4> colors;                                                     // linear, straight
  /// The true edges of a CAD model, as two vertex indices for each segment. Other models have none.
  std::vector<std::uint32_t> edges;
  /// If set, these are drawn, and the vertices are only points that outline them, for bounds and framing.
  std::shared_ptr<const Gaussians> gaussians;

  /// Empty for a set that it lacks.
  const std::vector<glm::vec2>& uv_set(int set) const {
    static const std::vector<glm::vec2> none;
    return static_cast<std::size_t>(set) < uvs.size() ? uvs[set] : none;
  }
};

/// `vector` at unit length, or 0 if it has none.
inline glm::vec3 unit_or_zero(glm::dvec3 vector) {
  const double length = glm::length(vector);
  return length > 0 && std::isfinite(length) ? glm::vec3(vector / length) : glm::vec3(0);
}

}  // namespace sheer::scene
