#pragma once

#include "formats/assimp_helper/fbx/take.h"
#include "renderer/scene/model.h"

namespace sheer::assimp_helper::fbx {

/// A node of the file, in its tree.
struct ModelNode {
  const Object* model = nullptr;
  const ModelNode* parent = nullptr;

  /// Whether its parent's scale applies after its own rotation, as in glTF. Otherwise it applies along the node's own
  /// axes, or not at all, as with Maya's segment scale compensation.
  bool inherits_as_usual() const;

  /// From the node to its parent. For a node that does not inherit as usual, it leads to the parent without its scale.
  scene::Transform transform(const Take& take, double time) const;
  /// The properties that `transform` depends on.
  std::vector<Take::Target> transform_inputs() const;

  /// It moves the node's mesh, and not its children.
  scene::Transform geometric_transform() const;
};

/// The file says which of its axes are right, up and front.
glm::dmat4 gltf_axes_from_own(const Document& document);

}  // namespace sheer::assimp_helper::fbx
