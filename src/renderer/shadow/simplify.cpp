#include "renderer/shadow/simplify.h"

#include <bit>

#include "renderer/geometry/bounds.h"

namespace sheer::shadow {

std::vector<SimplifiedTriangle> simplify(const scene::Geometry& geometry, double cube_side) {
  constexpr double kLastCube = (1 << 20) - 1;
  const glm::dvec3 lower = geometry::bounds_of(geometry).lower;
  const auto cube_of = [&](std::uint32_t vertex) {
    const glm::dvec3 place = (glm::dvec3(geometry.positions[vertex]) - lower) * (1 / cube_side);
    const glm::u64vec3 cube(glm::ivec3(glm::min(glm::dvec3(kLastCube), glm::max(glm::dvec3(0), place))));
    return cube.x << 40 | cube.y << 20 | cube.z;
  };

  // An open-addressed table of the first vertex in each cube, plus 1.
  std::vector<std::uint32_t> firsts(std::bit_ceil(geometry.positions.size() * 3 / 2 + 2));
  std::vector<std::uint32_t> replacements(geometry.positions.size());
  const int shift = 64 - std::countr_zero(firsts.size());
  for (std::uint32_t vertex = 0; vertex < replacements.size(); ++vertex) {
    const std::uint64_t cube = cube_of(vertex);
    std::size_t slot = cube * 0x9E3779B97F4A7C15U >> shift;
    while (firsts[slot] != 0 && cube_of(firsts[slot] - 1) != cube) slot = (slot + 1) & (firsts.size() - 1);
    if (firsts[slot] == 0) firsts[slot] = vertex + 1;
    replacements[vertex] = firsts[slot] - 1;
  }

  std::vector<SimplifiedTriangle> kept;
  for (std::size_t i = 0; i + 2 < geometry.indices.size(); i += 3) {
    const std::uint32_t a = replacements[geometry.indices[i]], b = replacements[geometry.indices[i + 1]],
                        c = replacements[geometry.indices[i + 2]];
    if (a != b && b != c && c != a) kept.push_back({{a, b, c}, static_cast<std::uint32_t>(i / 3)});
  }
  return kept;
}

}  // namespace sheer::shadow
