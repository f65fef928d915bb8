#include "formats/models/tangents.h"

#include <meshoptimizer.h>
#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <numbers>
#include <utility>
#include <vector>

#include "formats/models/model_loading.h"

namespace sheer::models {
namespace {

/// The texture whose coordinates the tangents follow; null if the material needs none.
const scene::TextureUse* tangent_texture(const scene::Material& material) {
  for (const scene::TextureUse* texture : {&material.normal_texture, &material.clearcoat_normal_texture}) {
    if (*texture) return texture;
  }
  return material.anisotropy > 0 ? &material.anisotropy_texture : nullptr;
}

/// A number for each vertex, shared by those with the same position, normal and texture coordinates.
std::vector<std::uint32_t> weld(const scene::Geometry& geometry, const std::vector<glm::vec2>& uvs) {
  std::vector<unsigned> remap(geometry.positions.size());
  const std::array<meshopt_Stream, 3> streams{
      {{geometry.positions.data(), 12, 12}, {geometry.normals.data(), 12, 12}, {uvs.data(), 8, 8}}};
  meshopt_generateVertexRemapMulti(remap.data(), geometry.indices.data(), geometry.indices.size(), remap.size(),
                                   streams.data(), streams.size());
  return remap;
}

void copy_vertex(std::uint32_t vertex, scene::Geometry& geometry, scene::Primitive& primitive) {
  const auto copy = [&](auto&... attributes) {
    ((attributes.empty() ? void() : attributes.push_back(attributes[vertex])), ...);
  };
  copy(geometry.positions, geometry.normals, geometry.tangents, geometry.colors);
  for (auto& set : geometry.uvs) copy(set);
  for (auto& set : primitive.influence_sets) copy(set);
  for (scene::MorphTarget& target : primitive.targets) {
    copy(target.positions, target.normals, target.tangents, target.colors);
    for (auto& set : target.uvs) copy(set);
  }
}

/// The arc cosine to within 7e-5, which is plenty for a weight (Abramowitz and Stegun, formula 4.4.45).
float angle_of(float cosine) {
  const float x = std::min(std::abs(cosine), 1.0F);
  const float acute = std::sqrt(1 - x) * (1.5707288F + x * (-0.2121144F + x * (0.0742610F - x * 0.0187293F)));
  return std::numbers::pi_v<float> / 2 - std::copysign(std::numbers::pi_v<float> / 2 - acute, cosine);
}

/// Each corner gets the mean, weighted by angle, over the triangles around it that are mirrored as its own is.
void add_tangents(scene::Primitive& primitive, const scene::TextureUse& texture) {
  scene::Geometry geometry = *primitive.geometry;
  const std::vector<glm::vec2>& uvs = primitive.geometry->uv_set(texture.uv_set);
  const std::vector<std::uint32_t> welded = weld(geometry, uvs);
  std::vector<std::array<glm::vec3, 2>> sums(welded.size(), {glm::vec3(0), glm::vec3(0)});
  std::vector<std::int8_t> sides(geometry.indices.size() / 3);  // 1 if mirrored, and -1 with no area in the texture

  std::vector<glm::vec3> normals(welded.size());
  std::ranges::transform(geometry.normals, normals.begin(), scene::unit_or_zero);
  for (std::size_t t = 0; t < sides.size(); ++t) {
    const std::uint32_t* corners = &geometry.indices[3 * t];
    // Only their directions count below, so floats will do whatever the model's size.
    std::array<glm::dvec3, 3> edges;
    std::array<glm::vec3, 3> directions;
    for (int k = 0; k < 3; ++k) {
      edges[k] = geometry.positions[corners[(k + 1) % 3]] - geometry.positions[corners[k]];
      directions[k] = scene::unit_or_zero(edges[k]);
    }
    const auto uv_edge = [&](int to) {
      return glm::dvec2(texture.uv_transform * glm::vec3(uvs[corners[to]] - uvs[corners[0]], 0));
    };
    const glm::dvec2 first = uv_edge(1), second = uv_edge(2);
    const double area = first.x * second.y - second.x * first.y;
    // v runs down the picture, so a triangle that is not mirrored has a negative area.
    sides[t] = static_cast<std::int8_t>(area < 0 ? 0 : area > 0 ? 1 : -1);
    const glm::vec3 along_u =
        scene::unit_or_zero((edges[0] * second.y + edges[2] * first.y) * std::copysign(1.0, area));
    for (int k = 0; k < 3 && sides[t] >= 0; ++k) {
      const auto flat = [&normal = normals[corners[k]]](glm::vec3 v) { return v - normal * glm::dot(normal, v); };
      const glm::vec3 tangent = flat(along_u), forth = flat(directions[k]), back = flat(-directions[(k + 2) % 3]);
      const auto length_of = [](float squared) { return std::sqrt(std::max(squared, 1e-30F)); };
      const float cosine = glm::dot(forth, back) / length_of(glm::dot(forth, forth) * glm::dot(back, back));
      sums[welded[corners[k]]][sides[t]] += tangent * (angle_of(cosine) / length_of(glm::dot(tangent, tangent)));
    }
  }

  geometry.tangents.assign(welded.size(), glm::vec4(0));
  std::vector<std::uint32_t> twins(welded.size());  // where a vertex is used from both sides
  for (std::size_t i = 0; i < geometry.indices.size(); ++i) {
    std::uint32_t& vertex = geometry.indices[i];
    const std::array<glm::vec3, 2>& sum = sums[welded[vertex]];
    const bool is_mirrored = sides[i / 3] < 0 ? sum[0] == glm::vec3(0) : sides[i / 3] == 1;
    const glm::vec4 tangent(scene::unit_or_zero(sum[is_mirrored ? 1 : 0]), is_mirrored ? -1 : 1);
    if (geometry.tangents[vertex].w == -tangent.w) {
      if (twins[vertex] == 0) twins[vertex] = geometry.positions.size(), copy_vertex(vertex, geometry, primitive);
      vertex = twins[vertex];
    }
    geometry.tangents[vertex] = tangent;
  }
  primitive.geometry = std::make_shared<scene::Geometry>(std::move(geometry));
}

}  // namespace

void add_missing_tangents(scene::Model& model) {
  std::vector<Task> tasks;
  for (scene::ModelMesh& mesh : model.meshes) {
    for (scene::Primitive& primitive : mesh.primitives) {
      const scene::Geometry& geometry = *primitive.geometry;
      const scene::TextureUse* texture = tangent_texture(*primitive.material);
      if (texture == nullptr || geometry.topology != scene::Topology::triangles || !geometry.tangents.empty() ||
          geometry.normals.empty() || geometry.uv_set(texture->uv_set).empty())
        continue;
      tasks.push_back({geometry.indices.size(), [&primitive, texture] { add_tangents(primitive, *texture); }});
    }
  }
  run_tasks(tasks);
}

}  // namespace sheer::models
