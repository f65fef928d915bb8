#include "renderer/scene/node_names.h"

#include <algorithm>
#include <set>
#include <sstream>

#include "base/fail.h"
#include "base/words.h"
#include "renderer/scene/graph.h"

namespace sheer::scene {
namespace {

/// Returns whether there is any.
bool add_matches(const Stage& stage, const std::string& pattern, std::vector<NodeId>& found) {
  const std::size_t before = found.size();
  std::ranges::copy_if(all_nodes(stage), std::back_inserter(found), [&](NodeId node) {
    return std::ranges::any_of(names_of(stage, node), [&](const std::string& name) {
      return !name.empty() && (name == pattern || matches_pattern(name, pattern));
    });
  });
  return found.size() > before;
}

std::vector<NodeId> nodes_matching(const Stage& stage, std::span<const std::string> lists) {
  std::vector<NodeId> found;
  for (const std::string& list : lists) {
    // A comma separates patterns, unless it is part of a name.
    if (add_matches(stage, list, found)) continue;
    std::istringstream patterns(list);
    for (std::string pattern; std::getline(patterns, pattern, ',');) {
      if (add_matches(stage, pattern, found)) continue;
      const std::vector<std::string> names = names_of_drawn_nodes(stage);
      fail("no node matches \"{}\"; {}", pattern,
           list_nearest(pattern, std::vector<std::string_view>(names.begin(), names.end())));
    }
  }
  return found;
}

}  // namespace

std::vector<std::string> names_of(const Stage& stage, NodeId node) {
  std::vector<std::string> names{name_of(stage, node)};
  if (const StageObject* object = object_of(stage, node); object != nullptr && !object->instance.name.empty())
    names.push_back(node.part == 0 ? object->instance.name : object->instance.name + "/" + names[0]);
  return names;
}

std::vector<std::string> names_of_drawn_nodes(const Stage& stage) {
  std::set<NodeId> drawn;
  const auto add_with_parents = [&](NodeId node) {
    while (node && drawn.insert(node).second) node = stage.nodes[index_of(stage, node)].parent;
  };
  for (const StageObject& object : stage.objects) {
    add_with_parents({object.node});
    if (!object.model) continue;
    // Backwards, each node of the model comes after its children.
    const std::vector<std::size_t> order = depth_first(*object.model, object.model->roots);
    for (auto index = order.rbegin(); index != order.rend(); ++index) {
      const auto is_drawn = [&](std::size_t child) { return drawn.contains({object.node, child + 1}); };
      if (mesh_of(*object.model, object.edits, *index) ||
          std::ranges::any_of(object.model->nodes[*index].children, is_drawn))
        drawn.insert({object.node, *index + 1});
    }
  }
  std::vector<std::string> names;
  std::set<std::string> listed{""};
  for (const NodeId node : all_nodes(stage)) {
    if (drawn.contains(node) && listed.insert(name_of(stage, node)).second) names.push_back(name_of(stage, node));
  }
  return names;
}

void hide_by_name(Stage& stage, std::span<const std::string> hide, std::span<const std::string> only) {
  for (const NodeId node : nodes_matching(stage, hide)) set_visible(stage, node, false);
  if (!only.empty()) keep_only(stage, nodes_matching(stage, only));
}

}  // namespace sheer::scene
