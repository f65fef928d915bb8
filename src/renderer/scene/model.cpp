#include "renderer/scene/model.h"

namespace sheer::scene {

const ModelMesh* mesh_of(const Model& model, const NodeEdits& edits, std::size_t node) {
  if (const auto edit = edits.find(node); edit != edits.end() && edit->second.mesh) return edit->second.mesh.get();
  const std::optional<std::size_t> mesh = model.nodes[node].mesh;
  return mesh ? &model.meshes[*mesh] : nullptr;
}

std::string name_of(const Model& model, std::size_t node) {
  const Node& own = model.nodes[node];
  if (!own.name.empty()) return own.name;
  return own.mesh && !model.meshes[*own.mesh].name.empty() ? model.meshes[*own.mesh].name
                                                           : "node " + std::to_string(node);
}

glm::dmat4 to_matrix(const Transform& transform) {
  glm::dmat4 matrix = glm::mat4_cast(transform.rotation);
  for (int axis = 0; axis < 3; ++axis) matrix[axis] *= transform.scale[axis];
  matrix[3] = glm::dvec4(transform.translation, 1);
  return matrix;
}

std::vector<std::size_t> parentless_nodes(const Model& model) {
  std::vector<bool> has_parent(model.nodes.size());
  for (const Node& node : model.nodes) {
    for (const std::size_t child : node.children) has_parent[child] = true;
  }
  std::vector<std::size_t> nodes;
  for (std::size_t i = 0; i < has_parent.size(); ++i) {
    if (!has_parent[i]) nodes.push_back(i);
  }
  return nodes;
}

std::vector<std::size_t> depth_first(const Model& model, const std::vector<std::size_t>& roots, Hidden hidden) {
  std::vector<std::size_t> order, waiting(roots.rbegin(), roots.rend());
  std::vector<bool> seen(model.nodes.size());
  while (!waiting.empty()) {
    const std::size_t index = waiting.back();
    waiting.pop_back();
    const Node& node = model.nodes[index];
    if (seen[index] || (hidden == Hidden::skip && !node.visible)) continue;
    seen[index] = true;
    order.push_back(index);
    waiting.insert(waiting.end(), node.children.rbegin(), node.children.rend());
  }
  return order;
}

}  // namespace sheer::scene
