#include "renderer/geometry/deform.h"

#include <algorithm>
#include <cmath>

#include "base/parallel.h"

namespace sheer::geometry {
namespace {

constexpr std::size_t kVerticesPerTask = 8192;

template <class Value, class Offset>
void add_offsets(std::vector<Value>& values, const std::vector<Offset>& offsets, float weight, std::size_t begin,
                 std::size_t end) {
  if (values.empty() || offsets.empty()) return;
  for (std::size_t i = begin; i < end; ++i) {
    for (int axis = 0; axis < Offset::length(); ++axis) values[i][axis] += weight * offsets[i][axis];
  }
}

void morph(scene::Geometry& geometry, const scene::MorphTarget& target, float weight, std::size_t begin,
           std::size_t end) {
  add_offsets(geometry.positions, target.positions, weight, begin, end);
  add_offsets(geometry.normals, target.normals, weight, begin, end);
  add_offsets(geometry.tangents, target.tangents, weight, begin, end);
  for (std::size_t set = 0; set < target.uvs.size(); ++set)
    add_offsets(geometry.uvs[set], target.uvs[set], weight, begin, end);
  add_offsets(geometry.colors, target.colors, weight, begin, end);
}

/// Files' weights often do not quite add up to 1. A vertex with none follows the first joint.
glm::mat4 blend_joints(const scene::Primitive& primitive, std::span<const glm::mat4> joints, std::size_t vertex) {
  glm::mat4 sum(0);
  float total = 0;
  for (const std::vector<scene::Influences>& set : primitive.influence_sets) {
    for (int i = 0; i < 4; ++i) {
      const float weight = set[vertex].weights[i];
      if (weight <= 0) continue;
      sum += weight * joints[set[vertex].joints[i]];
      total += weight;
    }
  }
  return total > 0 ? sum / total : joints[0];
}

void skin(scene::Geometry& geometry, const glm::mat4& matrix, std::size_t vertex) {
  geometry.positions[vertex] = matrix * glm::vec4(geometry.positions[vertex], 1);
  const glm::dmat3 linear(matrix);
  if (!geometry.normals.empty()) {
    geometry.normals[vertex] = scene::unit_or_zero(normal_matrix(linear) * glm::dvec3(geometry.normals[vertex]));
  }
  if (!geometry.tangents.empty()) {
    glm::vec4& tangent = geometry.tangents[vertex];
    tangent = {scene::unit_or_zero(linear * glm::dvec3(tangent)),
               glm::determinant(linear) < 0 ? -tangent.w : tangent.w};
  }
}

}  // namespace

std::shared_ptr<const scene::Geometry> Deformations::of(const scene::Primitive& primitive,
                                                        std::span<const float> weights,
                                                        std::span<const glm::mat4> joints) {
  if (joints.empty() && primitive.targets.empty()) return primitive.geometry;
  const auto hash_of = [](auto values) {
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
  };
  const std::size_t hash = std::hash<const void*>()(&primitive) ^ hash_of(weights) ^ (3 * hash_of(joints));
  {
    const std::scoped_lock lock(mutex_);
    for (auto [found, end] = entries_.equal_range(hash); found != end; ++found) {
      const Entry& entry = found->second;
      auto result = entry.result.lock();
      if (result && entry.source.lock() == primitive.geometry && std::ranges::equal(entry.weights, weights) &&
          std::ranges::equal(entry.joints, joints))
        return result;
    }
  }
  auto result = deform(primitive, weights, joints);
  if (result == primitive.geometry) return result;
  const std::scoped_lock lock(mutex_);
  entries_.emplace(hash,
                   Entry{primitive.geometry, result, {weights.begin(), weights.end()}, {joints.begin(), joints.end()}});
  return result;
}

void Deformations::drop_unused() {
  const std::scoped_lock lock(mutex_);
  std::erase_if(entries_, [](const auto& item) { return item.second.result.expired(); });
}

glm::dmat3 normal_matrix(const glm::dmat3& matrix) {
  const glm::dmat3 cofactors(glm::cross(matrix[1], matrix[2]), glm::cross(matrix[2], matrix[0]),
                             glm::cross(matrix[0], matrix[1]));
  return glm::dot(matrix[0], cofactors[0]) < 0 ? -cofactors : cofactors;
}

std::shared_ptr<const scene::Geometry> deform(const scene::Primitive& primitive, std::span<const float> weights,
                                              std::span<const glm::mat4> joints) {
  weights = weights.first(std::min(weights.size(), primitive.targets.size()));
  const bool morphed = std::ranges::any_of(weights, [](float weight) { return weight != 0; });
  if (!morphed && joints.empty()) return primitive.geometry;

  auto geometry = std::make_shared<scene::Geometry>(*primitive.geometry);
  parallel_for(geometry->positions.size(), kVerticesPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (weights[i] != 0) morph(*geometry, primitive.targets[i], weights[i], begin, end);
    }
    for (std::size_t vertex = begin; vertex < end; ++vertex) {
      if (!joints.empty()) skin(*geometry, blend_joints(primitive, joints, vertex), vertex);
      if (morphed && !geometry->colors.empty())
        geometry->colors[vertex] = glm::clamp(geometry->colors[vertex], 0.0F, 1.0F);
    }
  });
  return geometry;
}

}  // namespace sheer::geometry
