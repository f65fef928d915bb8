#pragma once

#include <map>
#include <set>
#include <string>

namespace sheer::assimp_helper {

/// What an FBX says and Assimp does not pass on, by name.
struct FbxFacts {
  std::set<std::string> lod_groups;
  std::map<std::string, float> shape_weights;  // at rest
};

/// Finds those, and makes Assimp pass on each node's `Visibility`. A damaged file is left for Assimp to refuse.
FbxFacts prepare_fbx(std::string& content);

}  // namespace sheer::assimp_helper
