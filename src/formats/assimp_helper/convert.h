#pragma once

#include <assimp/scene.h>

#include <span>

#include "formats/assimp_helper/fbx.h"
#include "formats/models/common/imported.h"
#include "formats/models/model_checks.h"

namespace sheer::assimp_helper {

using models::Imported;
using models::ImportedMaterial;
using models::ImportedMesh;
using models::ImportedPart;
using models::ImportedTexture;
using models::zero_if_not_finite;
using Format = ModelFormat;

/// Throws `Error` for an index that is out of range.
Imported convert(const aiScene& scene, Format format, const FbxFacts& facts);

// Its parts.
ImportedMesh convert_mesh(const aiMesh& mesh, Format format, const FbxFacts& facts);
ImportedMaterial convert_material(const aiMaterial& material, const aiScene& scene, Format format);

/// One of Assimp's arrays, which may be null whatever its count says.
template <class Item>
std::span<Item> items(Item* first, std::size_t count) {
  return {first, first != nullptr ? count : 0};
}

inline glm::vec3 to_vector(const aiVector3D& v) { return {v.x, v.y, v.z}; }

}  // namespace sheer::assimp_helper
