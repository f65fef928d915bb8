// A stage's nodes: finding them, and changing how they hang together. A function that throws changes nothing.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "renderer/scene/stage.h"

namespace sheer::scene {

/// The new node has an id that no other has, in any stage.
StageNode& add_node(Stage& stage, std::string name, NodeId parent = {},
                    const glm::dmat4& parent_from_node = glm::dmat4(1));

/// Gives a node to each object that a reader left without one. Those come after the objects that have one.
void complete_nodes(Stage& stage);

/// Copies the nodes, objects and lights of `other` under `parent`. They share their assets with it.
void add_stage(Stage& stage, const Stage& other, NodeId parent);

/// Throws `Error` unless the stage has that node. The functions below take only nodes that have passed this.
void check_node(const Stage& stage, NodeId node);

/// Where the node is in `stage.nodes`. For a node of a model, that is the node that holds the model.
std::size_t index_of(const Stage& stage, NodeId node);

/// What that node of `stage.nodes` draws, or null.
const StageObject* object_of(const Stage& stage, NodeId node);
StageObject* object_of(Stage& stage, NodeId node);

/// In the order in which they were added, with a model's nodes after the node that holds it.
std::vector<NodeId> all_nodes(const Stage& stage);

std::string name_of(const Stage& stage, NodeId node);
NodeId parent_of(const Stage& stage, NodeId node);
std::vector<NodeId> children_of(const Stage& stage, NodeId node);

/// Throws `Error` for a node of a model, and if `parent` is `node` or lies below it.
void set_parent(Stage& stage, NodeId node, NodeId parent);

void set_visible(Stage& stage, NodeId node, bool visible);

/// With all that lies below it.
void remove_node(Stage& stage, NodeId node);

/// Takes the meshes from every node that is neither one of `kept` nor below one.
void keep_only(Stage& stage, std::span<const NodeId> kept);

}  // namespace sheer::scene
