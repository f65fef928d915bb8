#pragma once

#include <assimp/scene.h>

#include <algorithm>
#include <span>

#include "formats/models/common/imported.h"
#include "formats/models/model_checks.h"

namespace sheer::assimp_helper {

using models::Imported;
using models::ImportedMaterial;
using models::ImportedMesh;
using models::ImportedPart;
using models::ImportedTexture;
using models::zero_if_not_finite;

/// Throws `Error` for an index that is out of range, as does `convert_mesh`.
Imported convert_collada(const aiScene& scene, std::vector<std::string> warnings);
ImportedMesh convert_mesh(const aiMesh& mesh);
ImportedMaterial convert_collada_material(const aiMaterial& material, const aiScene& scene);

std::string material_name(const aiMaterial& material);
void warn_if_rounded_away(const aiMesh& mesh, std::vector<std::string>& warnings);

/// Beside a material that someone gave a hue, vertex colours are masks for some engine's shader.
inline bool has_hue(glm::vec3 color) {
  return std::max({color.r, color.g, color.b}) - std::min({color.r, color.g, color.b}) > 0.02F;
}

/// One of Assimp's arrays, which may be null whatever its count says.
template <class Item>
std::span<Item> items(Item* first, std::size_t count) {
  return {first, first != nullptr ? count : 0};
}

inline glm::vec3 to_vector(const aiVector3D& v) { return {v.x, v.y, v.z}; }

}  // namespace sheer::assimp_helper
