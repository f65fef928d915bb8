#pragma once

#include <span>

#include "formats/assimp_helper/fbx/document.h"
#include "formats/models/common/imported.h"

namespace sheer::assimp_helper::fbx {

/// Adds materials, and the images that are embedded for them, to a model.
class MaterialReader {
 public:
  MaterialReader(const Document& document, models::Imported& model);

  /// Its index in the model. Null gives the default material. A texture names its set of texture coordinates, so the
  /// result depends on the names of a mesh's sets.
  std::size_t index_of(const Object* material, const std::vector<std::string_view>& uv_sets);

 private:
  models::ImportedTexture texture_at(const Object& material, std::string_view property,
                                     std::span<const std::string_view> uv_sets);

  models::Imported& model_;
  bool is_from_blender_;
  std::map<std::string_view, const Record*> embedded_files_;  // by their names
  std::map<const Record*, int> images_;
  std::map<std::pair<const Object*, std::vector<std::string_view>>, std::size_t> indices_;
};

}  // namespace sheer::assimp_helper::fbx
