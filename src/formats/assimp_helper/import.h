#pragma once

#include <assimp/scene.h>

#include <string>
#include <string_view>

namespace sheer::assimp_helper {

/// What Assimp makes of `content`, in the format that `name` says. It can open no other file. The scene lasts until the
/// program ends. Throws `Error`.
const aiScene& import_with_assimp(const std::string& name, std::string_view content);

}  // namespace sheer::assimp_helper
