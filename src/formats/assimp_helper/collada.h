#pragma once

#include <string>

namespace sheer::assimp_helper {

/// Rewrites what Assimp would misread: polygons with holes, sets of texture coordinates that are not numbered from 0,
/// and blanks before numbers.
void prepare_collada(std::string& text);

}  // namespace sheer::assimp_helper
