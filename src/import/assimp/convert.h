#pragma once

#include <assimp/scene.h>

#include <span>

#include "import/assimp/imported.h"
#include "import/assimp/reader.h"

namespace sheer::importing::assimp {

/// Throws `Error` for an index that is out of range.
Imported convert(const aiScene& scene, Format format);

// Its parts.
ImportedMesh convert_mesh(const aiMesh& mesh, Format format);
ImportedMaterial convert_material(const aiMaterial& material, const aiScene& scene, Format format);

/// One of Assimp's arrays, which may be null whatever its count says.
template <class Item>
std::span<Item> items(Item* first, std::size_t count) {
  return {first, first != nullptr ? count : 0};
}

inline glm::vec3 to_vector(const aiVector3D& v) { return {v.x, v.y, v.z}; }

}  // namespace sheer::importing::assimp
