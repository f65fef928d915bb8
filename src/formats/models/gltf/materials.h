#pragma once

#include <functional>
#include <map>
#include <memory>

#include "formats/models/gltf/file.h"
#include "formats/models/model_images.h"
#include "renderer/scene/material.h"

namespace sheer::models::gltf {

/// A texture's image; null if it is left out.
using BitmapOf = std::function<std::shared_ptr<const Bitmap>(int texture)>;

/// Asks only for the textures that can show, unless the material `may_change`.
std::shared_ptr<const scene::Material> read_material(Field gltf, int index, const BitmapOf& bitmap_of, bool may_change);

/// Reads a material when it is first asked for, so that only the images in use are loaded.
class Materials {
 public:
  Materials(const File& file, ModelImages& images) : file_(file), images_(images) {}

  /// -1 is glTF's default material.
  const std::shared_ptr<const scene::Material>& at(int index);

  const std::map<int, std::shared_ptr<const scene::Material>>& read_so_far() const { return materials_; }
  const std::map<int, std::shared_ptr<const Bitmap>>& bitmaps_by_texture() const { return textures_; }

 private:
  std::shared_ptr<const Bitmap> bitmap_of(int texture);
  std::shared_ptr<const Bitmap> load_image(std::size_t index);

  const File& file_;
  ModelImages& images_;
  std::map<int, std::shared_ptr<const scene::Material>> materials_;
  std::map<int, std::shared_ptr<const Bitmap>> bitmaps_, textures_;  // by image, and by texture
};

}  // namespace sheer::models::gltf
