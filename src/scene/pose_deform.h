#pragma once

#include <glm/mat3x3.hpp>
#include <memory>
#include <span>

#include "scene/model.h"

namespace sheer::scene {

/// The primitive's geometry, morphed by `weights` and then skinned, unless `joints` is empty. If neither changes it,
/// the result is the primitive's own.
std::shared_ptr<const Geometry> deform(const Primitive& primitive, std::span<const float> weights,
                                       std::span<const glm::mat4> joints);

/// What `matrix` does to normals, up to their length. It exists even where `matrix` flattens the mesh.
glm::dmat3 normal_matrix(const glm::dmat3& matrix);

/// `vector` at unit length, or 0 if it has none.
glm::vec3 unit_or_zero(glm::dvec3 vector);

}  // namespace sheer::scene
