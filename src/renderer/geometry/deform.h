#pragma once

#include <glm/mat3x3.hpp>
#include <memory>
#include <mutex>
#include <span>
#include <unordered_map>

#include "renderer/scene/model.h"

namespace sheer::geometry {

/// The primitive's geometry, morphed by `weights` and then skinned, unless `joints` is empty. If neither changes it,
/// the result is the primitive's own.
std::shared_ptr<const scene::Geometry> deform(const scene::Primitive& primitive, std::span<const float> weights,
                                              std::span<const glm::mat4> joints);

/// `deform`, but a result that is still in use is not made again. So a skinned mesh that keeps its pose while other
/// nodes move also keeps all that was derived from it. Any thread may use it.
class Deformations {
 public:
  std::shared_ptr<const scene::Geometry> of(const scene::Primitive& primitive, std::span<const float> weights,
                                            std::span<const glm::mat4> joints);

  /// Forgets the results that are no longer in use.
  void drop_unused();

 private:
  struct Entry {
    std::weak_ptr<const scene::Geometry> source, result;
    std::vector<float> weights;
    std::vector<glm::mat4> joints;
  };
  std::mutex mutex_;
  std::unordered_multimap<std::size_t, Entry> entries_;  // by a hash of the primitive, the weights and the joints
};

/// What `matrix` does to normals, up to their length. It exists even where `matrix` flattens the mesh.
glm::dmat3 normal_matrix(const glm::dmat3& matrix);

}  // namespace sheer::geometry
