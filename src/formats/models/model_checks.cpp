#include "formats/models/model_checks.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/fail.h"

namespace sheer::models {
namespace {

/// An instance takes about the memory of this many triangles.
constexpr std::uint64_t kTrianglesPerDraw = 32;

/// The limits that follow from the one on triangles rise with it, but a low one does not refuse a small model for them.
std::uint64_t at_least_default(std::uint64_t triangles) { return std::max(triangles, Limits{}.triangles); }

std::size_t indices_per_primitive(scene::Topology topology) {
  return topology == scene::Topology::triangles ? 3 : topology == scene::Topology::lines ? 2 : 1;
}

bool is_finite(glm::vec3 v) { return std::isfinite(v.x) && std::isfinite(v.y) && std::isfinite(v.z); }

std::size_t drop_unplaced_primitives(scene::Geometry& geometry) {
  if (std::ranges::all_of(geometry.positions, [](glm::vec3 v) { return is_finite(v); })) return 0;
  const std::size_t corners = indices_per_primitive(geometry.topology);
  std::vector<std::uint32_t> kept;
  for (auto first = geometry.indices.begin(); first != geometry.indices.end(); first += corners) {
    if (std::all_of(first, first + corners, [&](std::uint32_t i) { return is_finite(geometry.positions[i]); })) {
      kept.insert(kept.end(), first, first + corners);
    }
  }
  // A stray vertex takes the place of a good one, so that it widens no box.
  const glm::vec3 inside = kept.empty() ? glm::vec3(0) : geometry.positions[kept[0]];
  std::ranges::replace_if(
      geometry.positions, [](glm::vec3 v) { return !is_finite(v); }, inside);
  kept.swap(geometry.indices);
  return (kept.size() - geometry.indices.size()) / corners;
}

bool is_direction(glm::vec3 v) {
  const float square = glm::dot(v, v);
  return square > 1e-20F && square < 1e20F;
}

/// Exporters write zeros where they have no normals. Those vertices take the mean normal of their triangles.
void repair_normals(scene::Geometry& geometry) {
  std::vector<glm::vec3>& normals = geometry.normals;
  const std::size_t good = std::ranges::count_if(normals, [](glm::vec3 v) { return is_direction(v); });
  if (good == normals.size()) return;
  if (good == 0) return normals.clear();
  std::vector<glm::dvec3> sums(normals.size(), glm::dvec3(0));
  for (std::size_t i = 0; geometry.topology == scene::Topology::triangles && i < geometry.indices.size(); i += 3) {
    const auto corner = [&](int k) { return glm::dvec3(geometry.positions[geometry.indices[i + k]]); };
    const glm::dvec3 face = glm::cross(corner(1) - corner(0), corner(2) - corner(0));
    for (int k = 0; k < 3; ++k) sums[geometry.indices[i + k]] += face;
  }
  for (std::size_t i = 0; i < normals.size(); ++i) {
    if (!is_direction(normals[i])) normals[i] = scene::unit_or_zero(sums[i]);
    if (!is_direction(normals[i])) normals[i] = {0, 0, 1};
  }
}

}  // namespace

void check_hierarchy(const scene::Model& model, const Limits& limits) {
  constexpr std::size_t kNone = std::numeric_limits<std::size_t>::max();
  std::vector<std::size_t> parents(model.nodes.size(), kNone);
  std::optional<std::size_t> shared_child;
  for (std::size_t i = 0; i < model.nodes.size(); ++i) {
    for (const std::size_t child : model.nodes[i].children) {
      if (parents[child] != kNone) shared_child = child;
      parents[child] = i;
    }
  }
  if (shared_child) fail("nodes[{}]: has more than one parent, or is in a cycle; nodes must form trees", *shared_child);

  std::vector<std::uint64_t> depths(model.nodes.size());
  for (const std::size_t i : scene::depth_first(model, scene::parentless_nodes(model))) {
    depths[i] = parents[i] == kNone ? 1 : depths[parents[i]] + 1;
    if (depths[i] > limits.nesting)
      fail("nodes[{}]: is nested deeper than the limit of {} (`max_nesting`)", i, limits.nesting);
  }
  if (const auto unreached = std::ranges::find(depths, 0); unreached != depths.end()) {
    std::size_t in_cycle = unreached - depths.begin();
    for (std::size_t step = 0; step < parents.size(); ++step) in_cycle = parents[in_cycle];
    fail("nodes[{}]: is its own ancestor; the nodes form a cycle", in_cycle);
  }
}

void Budget::add_triangles(double count) {
  if (const double total = triangles_ += count; total > static_cast<double>(limit_)) {
    fail("{:.0f} triangles after instancing are over the limit of {} (`max_triangles`)", total, limit_);
  }
}

void Budget::check_vertices(double count) const {
  constexpr double kUnused = 1 << 16, kMostIndexed = UINT32_MAX - 1;
  if (count > std::min(3 * static_cast<double>(limit_) + kUnused, kMostIndexed))
    fail("{:.0f} vertices are too many for the limit of {} triangles (`max_triangles`)", count, limit_);
}

void Budget::add_draws(double count) {
  const std::uint64_t limit = at_least_default(limit_) / kTrianglesPerDraw;
  if (const double total = instances_ += count; total > static_cast<double>(limit)) {
    fail("{:.0f} draws after instancing are over the limit of {}, which rises with `max_triangles`", total, limit);
  }
}

void Budget::add_values(double count) {
  const std::uint64_t limit = at_least_default(limit_);
  if ((values_ += count) > static_cast<double>(limit)) {
    fail("morph targets, skins and animations hold more than {} values, a limit that rises with `max_triangles`",
         limit);
  }
}

double triangles_drawn(scene::Topology topology, double index_count) {
  const double primitives = std::floor(index_count / static_cast<double>(indices_per_primitive(topology)));
  return topology == scene::Topology::triangles ? primitives : 2 * primitives;
}

void zero_if_not_finite(float* numbers, std::size_t count) {
  std::replace_if(
      numbers, numbers + count, [](float number) { return !std::isfinite(number); }, 0.0F);
}

std::size_t repair(scene::Geometry& geometry) {
  const std::size_t dropped = drop_unplaced_primitives(geometry);
  repair_normals(geometry);
  zero_if_not_finite(geometry.tangents);
  if (std::ranges::none_of(geometry.tangents, [](glm::vec4 v) { return is_direction(v); })) geometry.tangents.clear();
  for (std::vector<glm::vec2>& uvs : geometry.uvs) zero_if_not_finite(uvs);
  zero_if_not_finite(geometry.colors);
  for (glm::vec4& color : geometry.colors) color = glm::clamp(color, 0.0F, 1.0F);
  return dropped;
}

void warn_of_dropped(std::size_t primitives, Loading& loading) {
  if (primitives > 0)
    loading.warn(fmt::format("a position is NaN or infinite in {} of the triangles, lines or points", primitives));
}

}  // namespace sheer::models
