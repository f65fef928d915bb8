#pragma once

#include <string>
#include <vector>

#include "renderer/scene/stage.h"

namespace sheer::texture_tools {

/// A texture, and how a model's materials use its alpha.
struct ModelTexture {
  std::shared_ptr<const Bitmap> bitmap;
  std::string use;
  bool blended = false, masked = false;
  bool premultiplied = false;  // and its material knows
  float cutoff = 0;            // on the texture's own alpha, in the first material that tests it
};

std::vector<ModelTexture> textures_of(const scene::Stage& stage);

}  // namespace sheer::texture_tools
