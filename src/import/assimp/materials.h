#pragma once

#include <map>
#include <memory>

#include "import/assimp/imported.h"
#include "import/assimp/reader.h"
#include "import/model_images.h"

namespace sheer::importing::assimp {

/// Turns imported materials into glTF's kind. First `request` those in use, then `decode`, then ask for them.
class Materials {
 public:
  /// A texture is looked for in each of `library_folders`, and then beside the model.
  Materials(const Imported& imported, Format format, std::vector<std::filesystem::path> library_folders,
            Loading& loading);

  void request(std::size_t index);
  void decode();

  /// The material of that geometry, whose colours it takes away if they are not meant to show.
  std::shared_ptr<const scene::Material> for_geometry(std::size_t index, scene::Geometry& geometry);

 private:
  using Bitmaps = std::array<std::shared_ptr<const Bitmap>, ImportedMaterial::kSlots>;

  std::shared_ptr<const Bitmap> load(const std::string& place, const ImportedTexture& texture);
  scene::Material build(const ImportedMaterial& source, const Bitmaps& bitmaps);
  std::shared_ptr<const Bitmap> merged(const std::shared_ptr<const Bitmap>& color,
                                       const std::shared_ptr<const Bitmap>& opacity);

  const Imported& imported_;
  Format format_;
  std::vector<std::filesystem::path> library_folders_;
  Loading& loading_;
  ModelImages images_;
  std::map<int, std::shared_ptr<const Bitmap>> embedded_;
  std::map<std::size_t, Bitmaps> requested_;
  std::map<std::pair<const Bitmap*, const Bitmap*>, std::shared_ptr<const Bitmap>> merged_;
  std::map<std::size_t, scene::Material> built_;
  std::map<std::tuple<std::size_t, bool, bool>, std::shared_ptr<const scene::Material>> shared_;
};

}  // namespace sheer::importing::assimp
