#include "renderer/geometry/solidity.h"

#include <bit>
#include <cstdint>

#include "renderer/geometry/bounds.h"

namespace sheer::geometry {
namespace {

std::uint64_t hash_of_position(glm::vec3 position) {
  std::uint64_t hash = 0;
  for (int axis = 0; axis < 3; ++axis) {
    hash = (hash ^ std::bit_cast<std::uint32_t>(position[axis] + 0.0F)) * 0x9E3779B97F4A7C15U;
    hash ^= hash >> 29;
  }
  return hash;
}

std::shared_ptr<const Solidity> solidity_of(const std::shared_ptr<const scene::Geometry>& geometry, Cache& cache) {
  return cache.get<Solidity>(geometry, 0, [&] { return Solidity(*geometry); });
}

}  // namespace

Solidity::Solidity(const scene::Geometry& geometry) {
  if (geometry.topology != scene::Topology::triangles || geometry.indices.empty()) return;
  const glm::vec3 middle = bounds_of(geometry).center();
  // Each edge adds a hash that changes its sign when the edge is reversed, so matched edges cancel with no table.
  std::uint64_t unmatched = 0;
  double volume = 0, unsigned_volume = 0;
  for (std::size_t i = 0; i + 2 < geometry.indices.size(); i += 3) {
    const glm::vec3 a = geometry.positions[geometry.indices[i]], b = geometry.positions[geometry.indices[i + 1]],
                    c = geometry.positions[geometry.indices[i + 2]];
    const auto edge = [](std::uint64_t from, std::uint64_t to) {
      return from * std::rotl(to, 31) - to * std::rotl(from, 31);
    };
    const std::uint64_t at_a = hash_of_position(a), at_b = hash_of_position(b), at_c = hash_of_position(c);
    unmatched += edge(at_a, at_b) + edge(at_b, at_c) + edge(at_c, at_a);
    const double part = glm::dot(glm::cross(glm::dvec3(b - a), glm::dvec3(c - a)), glm::dvec3(a - middle));
    volume += part, unsigned_volume += std::abs(part);
  }
  is_closed = unmatched == 0;
  outwardness = unsigned_volume > 0 ? volume / unsigned_volume : 0;
}

bool hides_back_faces(const std::shared_ptr<const scene::Geometry>& geometry, Cache& cache) {
  const auto solidity = solidity_of(geometry, cache);
  return solidity->is_closed && solidity->outwardness > 0;
}

bool is_outline_hull(const scene::Instance& instance, Cache& cache) {
  const scene::Material& material = *instance.material;
  const glm::vec4& color = material.base_color;
  return !material.double_sided && std::max({color.r, color.g, color.b}) <= 0.03F &&
         material.emissive == glm::vec3(0) && solidity_of(instance.geometry, cache)->outwardness < -0.02;
}

}  // namespace sheer::geometry
