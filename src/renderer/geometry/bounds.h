#pragma once

#include <cmath>
#include <unordered_map>

#include "base/cache.h"
#include "base/parallel.h"
#include "renderer/geometry/view.h"
#include "renderer/scene/geometry.h"

namespace sheer::geometry {

/// Empty at first. Coordinates that are not numbers are left out.
struct Box {
  glm::dvec3 lower{INFINITY}, upper{-INFINITY};

  void add(const glm::dvec3& point) { lower = glm::min(lower, point), upper = glm::max(upper, point); }
  glm::dvec3 center() const { return (lower + upper) / 2.0; }
  glm::dvec3 corner(int i) const { return glm::mix(lower, upper, glm::bvec3(i & 1, i & 2, i & 4)); }
};

/// Around all of a geometry's vertices.
inline Box bounds_of(const scene::Geometry& geometry) {
  Box box;
  for (const glm::vec3& position : geometry.positions) box.add(position);
  return box;
}

inline std::shared_ptr<const Box> bounds_of(const std::shared_ptr<const scene::Geometry>& geometry, Cache& cache) {
  return cache.get<Box>(geometry, 0, [&] { return bounds_of(*geometry); });
}

/// For one thread that asks about many instances: most share their geometry, and the cache takes a lock.
class KnownBounds {
 public:
  explicit KnownBounds(Cache& cache) : cache_(cache) {}

  const Box& of(const std::shared_ptr<const scene::Geometry>& geometry) {
    const auto [entry, is_new] = boxes_.try_emplace(geometry.get());
    if (is_new) entry->second = *bounds_of(geometry, cache_);
    return entry->second;
  }

 private:
  Cache& cache_;
  std::unordered_map<const scene::Geometry*, Box> boxes_;
};

/// About how many pixels one unit of an instance's own space is long, at its far end and at its middle.
struct ScreenScale {
  double least, middle;
};
inline ScreenScale pixels_per_unit(const scene::Instance& instance, const View& view, Cache& cache) {
  const double scale =
      std::cbrt(std::abs(glm::determinant(glm::dmat3(instance.world_from_object)))) / view.pixel_size().y;
  if (view.camera.orthographic) return {scale, scale};
  const Box box = *bounds_of(instance.geometry, cache);
  const glm::dvec4 distance = -glm::transpose(view.camera.view_from_world * instance.world_from_object)[2];
  const double middle = glm::dot(distance, glm::dvec4(box.center(), 1));
  const double reach = glm::dot(glm::abs(glm::dvec3(distance)), box.upper - box.lower) / 2;
  return {scale / std::max(middle + reach, view.camera.near), scale / std::max(middle, view.camera.near)};
}

/// A box for each run of triangles, so that a frame can skip the parts of a mesh that are out of view.
struct Clusters {
  static constexpr std::size_t kTriangles = 256;

  explicit Clusters(const scene::Geometry& geometry)
      : boxes((geometry.indices.size() / 3 + kTriangles - 1) / kTriangles) {
    parallel_for(geometry.indices.size() / 3 * 3, 64 * 3 * kTriangles, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i)
        boxes[i / (3 * kTriangles)].add(geometry.positions[geometry.indices[i]]);
    });
  }

  std::vector<Box> boxes;
};

}  // namespace sheer::geometry
