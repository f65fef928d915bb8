#include "renderer/scene/graph.h"

#include <algorithm>
#include <atomic>
#include <set>

#include "base/fail.h"

namespace sheer::scene {
namespace {

bool is_removed(const StageObject& object, std::size_t model_node) {
  const auto edit = object.edits.find(model_node);
  return edit != object.edits.end() && edit->second.is_removed;
}

void append_parts(const StageObject& object, const std::vector<std::size_t>& model_nodes, std::vector<NodeId>& list) {
  for (const std::size_t index : model_nodes) {
    if (!is_removed(object, index)) list.push_back({object.node, index + 1});
  }
}

/// `tops`, and all the nodes below them.
std::set<NodeId> subtrees_of(const Stage& stage, std::span<const NodeId> tops) {
  std::multimap<NodeId, NodeId> added_children;
  for (const StageNode& node : stage.nodes) {
    if (node.parent) added_children.emplace(node.parent, NodeId{node.id});
  }
  std::set<NodeId> found;
  for (std::vector<NodeId> waiting(tops.begin(), tops.end()); !waiting.empty();) {
    const NodeId node = waiting.back();
    waiting.pop_back();
    if (!found.insert(node).second) continue;
    const auto [first, last] = added_children.equal_range(node);
    for (auto child = first; child != last; ++child) waiting.push_back(child->second);
    if (const StageObject* object = object_of(stage, node); object != nullptr && object->model)
      append_parts(*object, node.part == 0 ? object->model->roots : object->model->nodes[node.part - 1].children,
                   waiting);
  }
  return found;
}

}  // namespace

StageNode& add_node(Stage& stage, std::string name, NodeId parent, const glm::dmat4& parent_from_node) {
  static std::atomic<std::uint64_t> last_id = 0;
  return stage.nodes.emplace_back(StageNode{++last_id, std::move(name), parent, parent_from_node});
}

void complete_nodes(Stage& stage) {
  for (StageObject& object : stage.objects) {
    if (object.node == 0) object.node = add_node(stage, object.instance.name).id;
  }
}

void add_stage(Stage& stage, const Stage& other, NodeId parent) {
  const std::string prefix = name_of(stage, parent);
  const std::size_t first = stage.nodes.size();
  for (StageNode node : other.nodes) {
    StageNode& copy = add_node(stage, {});
    node.id = copy.id;
    copy = std::move(node);
  }
  const auto id_of_copy = [&](std::uint64_t id) { return stage.nodes[first + index_of(other, {id})].id; };
  for (StageNode& node : std::span(stage.nodes).subspan(first))
    node.parent = node.parent ? NodeId{id_of_copy(node.parent.id), node.parent.part} : parent;
  for (StageObject object : other.objects) {
    object.node = id_of_copy(object.node);
    object.cameras = kAllCameras;
    std::string& name = object.instance.name;
    if (!prefix.empty()) name = name.empty() ? prefix : fmt::format("{}/{}", prefix, name);
    stage.objects.push_back(std::move(object));
  }
  for (const Light& light : other.lights) add_node(stage, {}, parent).light = light;
}

std::size_t index_of(const Stage& stage, NodeId node) {
  return std::ranges::lower_bound(stage.nodes, node.id, {}, &StageNode::id) - stage.nodes.begin();
}

void check_node(const Stage& stage, NodeId node) {
  const std::size_t index = index_of(stage, node);
  if (index < stage.nodes.size() && stage.nodes[index].id == node.id) {
    if (node.part == 0) return;
    const StageObject* object = object_of(stage, node);
    if (object != nullptr && object->model && node.part <= object->model->nodes.size() &&
        !is_removed(*object, node.part - 1))
      return;
  }
  fail("the node is not in this scene: it was removed, or it belongs to another");
}

const StageObject* object_of(const Stage& stage, NodeId node) {
  const auto found = std::ranges::lower_bound(stage.objects, node.id, {}, &StageObject::node);
  return found != stage.objects.end() && found->node == node.id ? &*found : nullptr;
}

StageObject* object_of(Stage& stage, NodeId node) {
  return const_cast<StageObject*>(object_of(static_cast<const Stage&>(stage), node));
}

std::vector<NodeId> all_nodes(const Stage& stage) {
  std::vector<NodeId> nodes;
  for (const StageNode& node : stage.nodes) {
    nodes.push_back({node.id});
    if (const StageObject* object = object_of(stage, {node.id}); object != nullptr && object->model)
      append_parts(*object, depth_first(*object->model, object->model->roots), nodes);
  }
  return nodes;
}

std::string name_of(const Stage& stage, NodeId node) {
  return node.part == 0 ? stage.nodes[index_of(stage, node)].name
                        : name_of(*object_of(stage, node)->model, node.part - 1);
}

NodeId parent_of(const Stage& stage, NodeId node) {
  if (node.part == 0) return stage.nodes[index_of(stage, node)].parent;
  const std::vector<Node>& nodes = object_of(stage, node)->model->nodes;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (std::ranges::count(nodes[i].children, node.part - 1) > 0) return {node.id, i + 1};
  }
  return {node.id};
}

std::vector<NodeId> children_of(const Stage& stage, NodeId node) {
  std::vector<NodeId> children;
  if (const StageObject* object = object_of(stage, node); object != nullptr && object->model)
    append_parts(*object, node.part == 0 ? object->model->roots : object->model->nodes[node.part - 1].children,
                 children);
  for (const StageNode& other : stage.nodes) {
    if (other.parent == node) children.push_back({other.id});
  }
  return children;
}

void set_parent(Stage& stage, NodeId node, NodeId parent) {
  if (node.part != 0) fail("\"{}\" is part of a model, and keeps its parent there", name_of(stage, node));
  for (NodeId above = parent; above; above = stage.nodes[index_of(stage, above)].parent) {
    if (above.id == node.id)
      fail("\"{}\" cannot go under itself or a node below it: the parents would form a cycle", name_of(stage, node));
  }
  stage.nodes[index_of(stage, node)].parent = parent;
}

void remove_node(Stage& stage, NodeId node) {
  const std::set<NodeId> removed = subtrees_of(stage, std::span(&node, 1));
  for (const NodeId one : removed) {
    if (node.part == 0 || one.id != node.id) continue;
    // A joint keeps its pose, since a skin that remains may still follow it.
    auto& edit = object_of(stage, node)->edits[one.part - 1];
    edit = {.parent_from_node = edit.parent_from_node, .is_removed = true};
  }
  std::erase_if(stage.nodes, [&](const StageNode& one) { return removed.contains({one.id}); });
  std::erase_if(stage.objects, [&](const StageObject& one) { return removed.contains({one.node}); });
}

void set_visible(Stage& stage, NodeId node, bool visible) {
  if (node.part == 0) {
    stage.nodes[index_of(stage, node)].visible = visible;
  } else {
    object_of(stage, node)->edits[node.part - 1].visible = visible;
  }
}

void keep_only(Stage& stage, std::span<const NodeId> kept) {
  const std::set<NodeId> below = subtrees_of(stage, kept);
  const auto no_mesh = std::make_shared<const ModelMesh>();
  std::erase_if(stage.objects,
                [&](const StageObject& object) { return !object.model && !below.contains({object.node}); });
  for (StageObject& object : stage.objects) {
    for (std::size_t i = 0; object.model && i < object.model->nodes.size(); ++i) {
      if (object.model->nodes[i].mesh && !below.contains({object.node, i + 1})) object.edits[i].mesh = no_mesh;
    }
  }
}

}  // namespace sheer::scene
