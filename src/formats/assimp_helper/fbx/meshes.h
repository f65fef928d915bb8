#pragma once

#include "formats/assimp_helper/fbx/document.h"
#include "formats/models/common/imported.h"

namespace sheer::assimp_helper::fbx {

/// A shape has all its weight when the `DeformPercent` of its channel is `full`. A channel may pass through several
/// shapes, from each to the next in a straight line, and beyond its ends it goes on as it came.
struct Shape {
  float weight_at(double percent) const;

  const Object *channel = nullptr, *geometry = nullptr;
  double full = 100;
  std::vector<double> stops;  // the `full` of all the channel's shapes, and 0 for the mesh itself, in order
};

struct Mesh {
  models::ImportedMesh mesh;            // a part's `material` is a place in the list of a node's materials
  std::vector<const Object*> clusters;  // cluster `i` is joint `i + 1`
  std::vector<Shape> shapes;            // one for each morph target
  std::vector<std::string_view> uv_sets;
  glm::dvec3 origin{0};  // from which its positions are counted, so that floats hold them
};

/// Has Assimp read the polygons, skin weights and shapes of each geometry that a node uses. Throws `Error`.
std::map<const Object*, Mesh> read_meshes(const Document& document, bool binary, std::vector<std::string>& warnings);

}  // namespace sheer::assimp_helper::fbx
