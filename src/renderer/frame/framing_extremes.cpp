#include "renderer/frame/framing_extremes.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <unordered_map>

#include "base/parallel.h"

namespace sheer::frame {
namespace {

constexpr std::size_t kVerticesPerRun = 16384;
constexpr std::size_t kMostTasks = 256;
constexpr std::size_t kManyInstances = 64;

/// False too if a corner is not finite.
bool has_area(glm::dvec3 a, glm::dvec3 b, glm::dvec3 c) {
  constexpr double kLeastSineSquared = 1e-13;  // what rounding to floats leaves of three points in a line
  const glm::dvec3 u = b - a, v = c - a, normal = glm::cross(u, v);
  return glm::dot(normal, normal) > kLeastSineSquared * glm::dot(u, u) * glm::dot(v, v);
}

struct Shown {
  std::vector<glm::vec3> vertices;
  geometry::Box box;
};

Shown shown_vertices(const scene::Geometry& geometry, bool as_box) {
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
  Shown found;
  if (!as_box) found.vertices.reserve(positions.size());
  for (std::uint32_t i = 0; i < shown.size(); ++i) {
    if (shown[i] == 0) continue;
    found.box.add(positions[i]);
    if (!as_box) found.vertices.push_back(positions[i]);
  }
  for (int i = 0; as_box && found.box.lower.x <= found.box.upper.x && i < 8; ++i)
    found.vertices.emplace_back(found.box.corner(i));
  return found;
}

using ShownVertices = std::unordered_map<const scene::Geometry*, Shown>;

ShownVertices shown_vertices(std::span<const scene::Instance> instances, bool as_boxes) {
  ShownVertices shown;
  std::vector<ShownVertices::value_type*> entries;
  for (const scene::Instance& instance : instances) {
    const auto [entry, is_new] = shown.try_emplace(instance.geometry.get());
    if (is_new) entries.push_back(&*entry);
  }
  parallel_for(entries.size(), 1,
               [&](std::size_t i, std::size_t) { entries[i]->second = shown_vertices(*entries[i]->first, as_boxes); });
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

glm::dvec3 Extremes::seen_from_orbit(const glm::dvec3& point) const {
  return orbit_ ? radius_and_height(point - orbit_->pivot, orbit_->axis) : point;
}

void Extremes::scan(const scene::Instance& instance, std::span<const glm::vec3> vertices,
                    std::vector<Farthest>& farthest) const {
  for (const glm::vec3& vertex : vertices) {
    const glm::dvec3 point = seen_from_orbit(instance.world_from_object * glm::dvec4(vertex, 1));
    for (std::size_t i = 0; i < probes_.size(); ++i) {
      const double reach = glm::dot(point, probes_[i]);
      if (reach > farthest[i].reach) farthest[i] = {reach, point};
    }
  }
}

bool Extremes::may_reach(const scene::Instance& instance, const geometry::Box& box,
                         const std::vector<Farthest>& farthest) const {
  const glm::dmat4& matrix = instance.world_from_object;
  const glm::dvec3 centre = seen_from_orbit(matrix * glm::dvec4(box.center(), 1)), half = (box.upper - box.lower) / 2.0;
  const double radius =
      glm::length(glm::abs(glm::dvec3(matrix[0])) * half.x + glm::abs(glm::dvec3(matrix[1])) * half.y +
                  glm::abs(glm::dvec3(matrix[2])) * half.z);
  for (std::size_t i = 0; i < probes_.size(); ++i) {
    const double lacking = farthest[i].reach - glm::dot(centre, probes_[i]);
    if (lacking <= 0 || lacking * lacking <= 1.001 * radius * radius * glm::dot(probes_[i], probes_[i])) return true;
  }
  return false;
}

void Extremes::merge(const std::vector<Farthest>& part) {
  for (std::size_t i = 0; i < part.size(); ++i) {
    if (part[i].reach > farthest_[i].reach) farthest_[i] = part[i];
  }
}

void Extremes::include(std::span<const scene::Instance> instances) {
  const ShownVertices shown = shown_vertices(instances, allows_boxes_ && instances.size() > kManyInstances);
  // Merged in order, so that ties do not depend on the threads.
  const auto in_parallel = [&](std::size_t count, const auto& visit) {
    const std::size_t grain = count / kMostTasks + 1;
    std::vector<std::vector<Farthest>> found((count + grain - 1) / grain, farthest_);
    parallel_for(count, grain, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) visit(i, found[begin / grain]);
    });
    for (const std::vector<Farthest>& part : found) merge(part);
  };

  // One vertex of each instance is enough to rule most of them out.
  std::vector<const Shown*> meshes(instances.size());
  in_parallel(instances.size(), [&](std::size_t i, std::vector<Farthest>& found) {
    const Shown& mesh = shown.at(instances[i].geometry.get());
    if (is_collapsed(instances[i]) || mesh.vertices.empty()) return;
    meshes[i] = &mesh;
    scan(instances[i], {mesh.vertices.data(), 1}, found);
  });
  struct Run {
    const scene::Instance* instance;
    std::span<const glm::vec3> vertices;
  };
  std::vector<Run> runs;
  for (std::size_t i = 0; i < instances.size(); ++i) {
    if (meshes[i] == nullptr || !may_reach(instances[i], meshes[i]->box, farthest_)) continue;
    const std::span<const glm::vec3> vertices = meshes[i]->vertices;
    for (std::size_t first = 0; first < vertices.size(); first += kVerticesPerRun)
      runs.push_back({&instances[i], vertices.subspan(first, std::min(kVerticesPerRun, vertices.size() - first))});
  }
  in_parallel(runs.size(),
              [&](std::size_t i, std::vector<Farthest>& found) { scan(*runs[i].instance, runs[i].vertices, found); });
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

}  // namespace sheer::frame
