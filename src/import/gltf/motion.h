#pragma once

#include "import/gltf/file.h"
#include "scene/model.h"

namespace sheer::importing::gltf {

/// Adds the skins and the animations to a model that has its nodes and meshes, and checks that they fit those.
void read_motion(File& file, scene::Model& model);

}  // namespace sheer::importing::gltf
