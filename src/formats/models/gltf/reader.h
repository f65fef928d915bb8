#pragma once

#include "formats/models/model_loading.h"
#include "renderer/scene/model.h"

namespace sheer::models::gltf {

/// Whether `bytes` start as a GLB does, or as a JSON object.
bool looks_like_gltf(Bytes bytes);

/// Reads a `.gltf` or a `.glb`, told apart by their bytes. Throws `Error` with the place and the cause.
scene::Model read(Bytes bytes, Loading& loading);

}  // namespace sheer::models::gltf
