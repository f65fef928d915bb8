#pragma once

#include <map>
#include <memory>

#include "formats/models/common/imported.h"
#include "formats/models/common/maps.h"
#include "formats/models/model_images.h"

namespace sheer::models {

/// Turns imported materials into glTF's kind. First `request` those in use, then `decode`, then ask for them.
class Materials {
 public:
  Materials(const Imported& imported, Loading& loading);

  void request(std::size_t index);
  void decode();

  /// The material of that part, whose colours it takes away if they are not meant to show.
  std::shared_ptr<const scene::Material> for_part(ImportedPart& part);

 private:
  using Bitmaps = std::array<std::shared_ptr<const Bitmap>, ImportedMaterial::kSlots>;

  std::shared_ptr<const Bitmap> load(const std::string& place, const ImportedTexture& texture);
  scene::Material build(const ImportedMaterial& source, const Bitmaps& bitmaps);
  void build_base_color(const ImportedMaterial& source, const Bitmaps& bitmaps, scene::Material& material);

  /// A texture made from two maps, either of which may be null. `recipe` tells apart the ways to make one of them.
  std::shared_ptr<const Bitmap> joined(const Bitmap* first, const Bitmap* second, const std::string& recipe,
                                       const JoinTexels& join);

  const Imported& imported_;

  Loading& loading_;
  ModelImages images_;
  std::map<int, std::shared_ptr<const Bitmap>> embedded_;
  std::map<std::size_t, Bitmaps> requested_;
  std::map<std::tuple<const Bitmap*, const Bitmap*, std::string>, std::shared_ptr<const Bitmap>> joined_;
  std::map<std::size_t, scene::Material> built_;
  std::map<std::tuple<std::size_t, bool, bool, bool>, std::shared_ptr<const scene::Material>> shared_;
};

}  // namespace sheer::models
