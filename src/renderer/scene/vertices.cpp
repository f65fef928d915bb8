#include "renderer/scene/vertices.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <tuple>
#include <type_traits>

#include "base/fail.h"

namespace sheer::scene {
namespace {

template <class To, class From>
std::vector<To> same_numbers(const From& from) {
  static_assert(sizeof(To) == sizeof(from[0]) && std::is_trivially_copyable_v<To>);
  std::vector<To> to(from.size());
  if (!to.empty()) std::memcpy(static_cast<void*>(to.data()), from.data(), to.size() * sizeof(To));
  return to;
}

template <class Vector, class Given>
std::vector<Vector> finite_rows(std::string_view name, const Given& given) {
  std::vector<Vector> rows = same_numbers<Vector>(given);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (int component = 0; component < Vector::length(); ++component) {
      if (!std::isfinite(rows[i][component])) fail("{}[{}] is not finite", name, i);
    }
  }
  return rows;
}

/// One attribute, with one entry for each of `count` vertices or none at all.
template <class Vector, class Given>
std::vector<Vector> attribute(std::string_view name, const Given& given, std::size_t count) {
  if (!given.empty() && given.size() != count) fail("there are {} {}, but {} positions", given.size(), name, count);
  return finite_rows<Vector>(name, given);
}

std::vector<std::uint32_t> in_order(std::size_t count) {
  std::vector<std::uint32_t> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

std::vector<std::uint32_t> indices_of(const Mesh& mesh, Topology topology) {
  const std::size_t count = mesh.positions.size();
  if (topology == Topology::points) return in_order(count);
  const std::size_t corners = topology == Topology::lines ? 2 : 3;
  const std::string_view kind = topology == Topology::lines ? "line" : "triangle";
  if (mesh.indices.empty()) {
    if (count % corners != 0) fail("there are no indices, and {} positions do not make whole {}s", count, kind);
    return in_order(count);
  }
  if (mesh.indices.size() % corners != 0) fail("{} indices do not make whole {}s", mesh.indices.size(), kind);
  const auto beyond = std::ranges::find_if(mesh.indices, [&](std::uint32_t index) { return index >= count; });
  if (beyond != mesh.indices.end()) {
    fail("{} {} has the index {}, but there are only {} positions", kind, (beyond - mesh.indices.begin()) / corners,
         *beyond, count);
  }
  return mesh.indices;
}

/// For each vertex, the first one that has its position.
std::vector<std::uint32_t> weld_by_position(const std::vector<glm::vec3>& positions) {
  std::vector<std::uint32_t> sorted = in_order(positions.size()), first(positions.size());
  std::ranges::sort(sorted, {},
                    [&](std::uint32_t i) { return std::tuple(positions[i].x, positions[i].y, positions[i].z, i); });
  for (std::size_t i = 0; i < sorted.size(); ++i)
    first[sorted[i]] = i > 0 && positions[sorted[i]] == positions[sorted[i - 1]] ? first[sorted[i - 1]] : sorted[i];
  return first;
}

/// The mean of the normals of the triangles at each vertex, weighted by their areas. Where no two triangles share an
/// index, those that meet at a position count as sharing that vertex.
std::vector<glm::vec3> smooth_normals(const Geometry& geometry) {
  const std::vector<glm::vec3>& positions = geometry.positions;
  const bool is_unindexed =
      geometry.indices.size() == positions.size() && geometry.indices == in_order(positions.size());
  const std::vector<std::uint32_t> welded = is_unindexed ? weld_by_position(positions) : std::vector<std::uint32_t>();
  const std::vector<std::uint32_t>& indices = is_unindexed ? welded : geometry.indices;
  std::vector<glm::dvec3> sums(positions.size(), glm::dvec3(0));
  for (std::size_t i = 0; i < indices.size(); i += 3) {
    const glm::dvec3 a = positions[indices[i]], b = positions[indices[i + 1]], c = positions[indices[i + 2]];
    const glm::dvec3 normal = glm::cross(b - a, c - a);
    for (std::size_t corner = i; corner < i + 3; ++corner) sums[indices[corner]] += normal;
  }
  std::vector<glm::vec3> normals(positions.size());
  for (std::size_t i = 0; i < normals.size(); ++i) {
    const glm::dvec3& sum = sums[is_unindexed ? welded[i] : i];
    const double squared = glm::dot(sum, sum);
    normals[i] = squared > 0 ? glm::vec3(sum * (1 / std::sqrt(squared))) : glm::vec3(0);
  }
  return normals;
}

template <class Vector>
std::vector<Vector> for_each_corner(const std::vector<Vector>& values, const std::vector<std::uint32_t>& indices) {
  std::vector<Vector> gathered(values.empty() ? 0 : indices.size());
  for (std::size_t i = 0; i < gathered.size(); ++i) gathered[i] = values[indices[i]];
  return gathered;
}

}  // namespace

Geometry geometry_of(const Mesh& mesh, Topology topology) {
  const std::size_t count = mesh.positions.size();
  Geometry geometry;
  geometry.topology = topology;
  geometry.indices = indices_of(mesh, topology);
  geometry.positions = attribute<glm::vec3>("positions", mesh.positions, count);
  geometry.normals = attribute<glm::vec3>("normals", mesh.normals, count);
  geometry.uvs[0] = attribute<glm::vec2>("uvs", mesh.uvs, count);
  geometry.colors = attribute<glm::vec4>("colors", mesh.colors, count);
  if (mesh.smooth && mesh.normals.empty() && topology == Topology::triangles)
    geometry.normals = smooth_normals(geometry);
  return geometry;
}

Geometry with_face_colors(const Geometry& geometry, std::span<const StraightRgba> colors) {
  const std::vector<std::uint32_t>& indices = geometry.indices;
  if (geometry.topology != Topology::triangles) fail("only triangles have face_colors");
  if (!geometry.colors.empty()) fail("give colors or face_colors, not both");
  if (3 * colors.size() != indices.size())
    fail("there are {} face_colors, but {} triangles", colors.size(), indices.size() / 3);
  Geometry faces;
  faces.indices = in_order(indices.size());
  faces.positions = for_each_corner(geometry.positions, indices);
  faces.normals = for_each_corner(geometry.normals, indices);
  faces.uvs[0] = for_each_corner(geometry.uvs[0], indices);
  faces.colors.reserve(indices.size());
  for (const glm::vec4& color : finite_rows<glm::vec4>("face_colors", colors))
    faces.colors.insert(faces.colors.end(), 3, color);
  return faces;
}

Geometry with_vertices(const Geometry& geometry, std::span<const Vec3> positions, std::span<const Vec3> normals) {
  if (geometry.gaussians) fail("splats have no vertices to replace");
  Geometry moved = geometry;
  moved.positions = finite_rows<glm::vec3>("positions", positions);
  moved.tangents.clear();  // They then follow from the new triangles.
  if (!normals.empty()) {
    moved.normals = attribute<glm::vec3>("normals", normals, positions.size());
  } else if (!geometry.normals.empty() && geometry.topology == Topology::triangles) {
    moved.normals = smooth_normals(moved);
  }
  return moved;
}

Mesh mesh_of(const Geometry& geometry) {
  Mesh mesh;
  mesh.positions = same_numbers<Vec3>(geometry.positions);
  mesh.indices = geometry.indices;
  mesh.normals = same_numbers<Vec3>(geometry.normals);
  mesh.uvs = same_numbers<Vec2>(geometry.uvs[0]);
  mesh.colors = same_numbers<StraightRgba>(geometry.colors);
  return mesh;
}

}  // namespace sheer::scene
