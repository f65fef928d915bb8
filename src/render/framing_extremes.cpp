#include "render/framing_extremes.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <unordered_map>

#include "core/parallel.h"

namespace sheer::rendering {
namespace {

constexpr std::size_t kVerticesPerRun = 16384;
constexpr std::size_t kMostTasks = 256;

/// False too if a corner is not finite.
bool has_area(glm::dvec3 a, glm::dvec3 b, glm::dvec3 c) {
  constexpr double kLeastSineSquared = 1e-13;  // what rounding to floats leaves of three points in a line
  const glm::dvec3 u = b - a, v = c - a, normal = glm::cross(u, v);
  return glm::dot(normal, normal) > kLeastSineSquared * glm::dot(u, u) * glm::dot(v, v);
}

std::vector<std::uint32_t> shown_vertices(const scene::Geometry& geometry) {
  const std::vector<std::uint32_t>& indices = geometry.indices;
  const std::vector<glm::vec3>& positions = geometry.positions;
  std::vector<std::uint8_t> shown(positions.size());
  if (geometry.topology == scene::Topology::triangles) {
    for (std::size_t i = 0; i + 2 < indices.size(); i += 3) {
      const std::uint32_t a = indices[i], b = indices[i + 1], c = indices[i + 2];
      if ((shown[a] & shown[b] & shown[c]) == 0 && has_area(positions[a], positions[b], positions[c])) {
        shown[a] = shown[b] = shown[c] = 1;
      }
    }
  } else {
    for (const std::uint32_t i : indices) shown[i] = std::isfinite(glm::length(glm::dvec3(positions[i]))) ? 1 : 0;
  }
  std::vector<std::uint32_t> vertices;
  vertices.reserve(positions.size());
  for (std::uint32_t i = 0; i < shown.size(); ++i) {
    if (shown[i] != 0) vertices.push_back(i);
  }
  return vertices;
}

using ShownVertices = std::unordered_map<const scene::Geometry*, std::vector<std::uint32_t>>;

ShownVertices shown_vertices(std::span<const scene::Instance> instances) {
  ShownVertices shown;
  std::vector<ShownVertices::value_type*> entries;
  for (const scene::Instance& instance : instances) {
    const auto [entry, is_new] = shown.try_emplace(instance.geometry.get());
    if (is_new) entries.push_back(&*entry);
  }
  parallel_for(entries.size(), 1,
               [&](std::size_t i, std::size_t) { entries[i]->second = shown_vertices(*entries[i]->first); });
  return shown;
}

/// A model animated in from nothing is scaled to a point, which must not count.
bool is_collapsed(const scene::Instance& instance) {
  return instance.geometry->topology == scene::Topology::triangles &&
         glm::dmat3(instance.world_from_object) == glm::dmat3(0);
}

glm::dvec3 across(glm::dvec3 vector, glm::dvec3 axis) { return vector - glm::dot(vector, axis) * axis; }

glm::dvec3 radius_and_height(glm::dvec3 vector, glm::dvec3 axis) {
  return {glm::length(across(vector, axis)), glm::dot(vector, axis), 0};
}

}  // namespace

Extremes::Extremes(std::vector<glm::dvec3> directions, const std::optional<Orbit>& orbit)
    : directions_(std::move(directions)), orbit_(orbit), probes_(directions_), farthest_(directions_.size()) {
  if (!orbit) return;
  for (glm::dvec3& probe : probes_) probe = radius_and_height(probe, orbit->axis);
}

void Extremes::scan(const scene::Instance& instance, std::span<const std::uint32_t> vertices,
                    std::vector<Farthest>& farthest) const {
  for (const std::uint32_t vertex : vertices) {
    glm::dvec3 point = instance.world_from_object * glm::dvec4(instance.geometry->positions[vertex], 1);
    if (orbit_) point = radius_and_height(point - orbit_->pivot, orbit_->axis);
    for (std::size_t i = 0; i < probes_.size(); ++i) {
      const double reach = glm::dot(point, probes_[i]);
      if (reach > farthest[i].reach) farthest[i] = {reach, point};
    }
  }
}

void Extremes::include(std::span<const scene::Instance> instances) {
  struct Run {
    const scene::Instance* instance;
    std::span<const std::uint32_t> vertices;
  };
  const ShownVertices shown = shown_vertices(instances);
  std::vector<Run> runs;
  for (const scene::Instance& instance : instances) {
    if (is_collapsed(instance)) continue;
    const std::span<const std::uint32_t> vertices = shown.at(instance.geometry.get());
    for (std::size_t i = 0; i < vertices.size(); i += kVerticesPerRun) {
      runs.push_back({&instance, vertices.subspan(i, std::min(kVerticesPerRun, vertices.size() - i))});
    }
  }
  // Merged in order, so that ties do not depend on the threads.
  const std::size_t grain = runs.size() / kMostTasks + 1;
  std::vector<std::vector<Farthest>> found((runs.size() + grain - 1) / grain, farthest_);
  parallel_for(runs.size(), grain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) scan(*runs[i].instance, runs[i].vertices, found[begin / grain]);
  });
  for (const std::vector<Farthest>& part : found) {
    for (std::size_t i = 0; i < part.size(); ++i) {
      if (part[i].reach > farthest_[i].reach) farthest_[i] = part[i];
    }
  }
}

std::vector<glm::dvec3> Extremes::points() const {
  std::vector<glm::dvec3> points;
  for (std::size_t i = 0; i < farthest_.size(); ++i) {
    if (!std::isfinite(farthest_[i].reach)) return {};
    glm::dvec3 point = farthest_[i].point;
    if (orbit_) {
      const glm::dvec3 outwards = across(directions_[i], orbit_->axis) / std::max(probes_[i].x, 1e-12);
      point = orbit_->pivot + point.x * outwards + point.y * orbit_->axis;
    }
    points.push_back(point);
  }
  return points;
}

}  // namespace sheer::rendering
