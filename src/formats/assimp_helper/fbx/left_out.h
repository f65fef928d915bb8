#pragma once

#include <set>

#include "formats/assimp_helper/fbx/document.h"

/// What an FBX holds and a picture of it does not show.
namespace sheer::assimp_helper::fbx {

/// The nodes that an engine would not draw close up: collision hulls, and the coarser levels of detail.
std::set<const Object*> nodes_not_for_drawing(const Document& document);

/// A line for each kind of thing that is not drawn as it was meant.
std::vector<std::string> unsupported_features(const Document& document);

}  // namespace sheer::assimp_helper::fbx
