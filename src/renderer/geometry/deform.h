#pragma once

#include <glm/mat3x3.hpp>
#include <memory>
#include <span>

#include "renderer/scene/model.h"

namespace sheer::geometry {

/// The primitive's geometry, morphed by `weights` and then skinned, unless `joints` is empty. If neither changes it,
/// the result is the primitive's own.
std::shared_ptr<const scene::Geometry> deform(const scene::Primitive& primitive, std::span<const float> weights,
                                              std::span<const glm::mat4> joints);

/// What `matrix` does to normals, up to their length. It exists even where `matrix` flattens the mesh.
glm::dmat3 normal_matrix(const glm::dmat3& matrix);

}  // namespace sheer::geometry
