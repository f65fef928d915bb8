#pragma once

#include <string_view>

#include "formats/models/common/imported.h"

namespace sheer::assimp_helper::fbx {

/// Assimp reads the meshes. The tree of nodes, the animations and the materials are taken from the file's own records,
/// since Assimp misreads them: it knows neither the ways to inherit scale nor the shaders of Maya and 3ds Max, and it
/// gives all instances of a mesh the materials of the first. Throws `Error`.
models::Imported read(std::string_view content);

}  // namespace sheer::assimp_helper::fbx
