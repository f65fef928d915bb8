#pragma once

#include <array>
#include <map>
#include <string_view>
#include <tuple>
#include <vector>

#include "formats/models/three_mf/part.h"

namespace sheer::models::three_mf {

/// Turns the objects of one package into meshes, and their properties into materials.
class MeshBuilder {
 public:
  explicit MeshBuilder(std::vector<ImportedMaterial>& materials) : materials_(materials) {}

  /// With its vertices counted from `origin`. A triangle whose indices are all `kNoId` is left out. Throws `Error`.
  ImportedMesh build(const Part& part, const Object& object, glm::dvec3 origin);

 private:
  struct Look;
  static Look look_of(const Part& part, Id group, Id index);
  std::size_t material_of(const Look& look);

  std::vector<ImportedMaterial>& materials_;
  std::map<std::tuple<const ImportedTexture*, ImportedMaterial::MapRole, std::array<float, 4>, std::string_view>,
           std::size_t>
      known_;
};

}  // namespace sheer::models::three_mf
