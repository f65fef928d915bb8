#pragma once

#include <string>
#include <vector>

#include "base/model_formats.h"
#include "formats/models/model_loading.h"

namespace sheer::models {

/// Every image that an FBX or Collada file names. Assimp reports only those that it ties to a material.
std::vector<std::string> named_images(Bytes bytes, ModelFormat format, const Limits& limits);

}  // namespace sheer::models
