#pragma once

#include <string>
#include <vector>

namespace sheer::assimp_helper {

/// Rewrites what Assimp would misread: polygons with holes, sets of texture coordinates that are not numbered from 0,
/// images that name no file, meshes far from their origin, and blanks before numbers. Returns warnings.
std::vector<std::string> prepare_collada(std::string& text);

}  // namespace sheer::assimp_helper
