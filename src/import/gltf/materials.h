#pragma once

#include <map>
#include <memory>

#include "import/gltf/file.h"
#include "import/gltf/primitives.h"
#include "import/model_images.h"
#include "scene/material.h"

namespace sheer::importing::gltf {

/// Reads a material when it is first asked for, so that only the images in use are loaded.
class Materials {
 public:
  struct Entry {
    std::shared_ptr<const scene::Material> material;
    UvSets uv_sets{0, 1};
  };

  Materials(const File& file, ModelImages& images) : file_(file), images_(images) {}

  /// -1 is glTF's default material.
  const Entry& at(int index);

  /// Null if the texture is left out.
  std::shared_ptr<const Bitmap> bitmap_of(int texture);

 private:
  std::shared_ptr<const Bitmap> load_image(std::size_t index);

  const File& file_;
  ModelImages& images_;
  std::map<int, Entry> entries_;
  std::map<int, std::shared_ptr<const Bitmap>> bitmaps_;  // by image
};

}  // namespace sheer::importing::gltf
