// KHR_animation_pointer, for what is not a node. The objects are read anew, with the animated numbers in their JSON.
#pragma once

#include <string>

#include "formats/models/gltf/materials.h"

namespace sheer::models::gltf {

/// How many numbers the value at `pointer` holds: 0 unless it is one of a material, a camera or a light that is read.
std::size_t width_at(Field gltf, const std::string& pointer);

/// For `Model::animate`. `materials` are those of the model.
scene::Model::Animate make_animator(const File& file, const Materials& materials);

}  // namespace sheer::models::gltf
