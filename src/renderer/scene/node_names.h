// Choosing a stage's nodes by their names.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "renderer/scene/stage.h"

namespace sheer::scene {

/// The node's own name, and then any other that it has in an object map, such as `robot/hand`.
std::vector<std::string> names_of(const Stage& stage, NodeId node);

/// The own names of the nodes that draw something or hold nodes that do, once each.
std::vector<std::string> names_of_drawn_nodes(const Stage& stage);

/// Applies `RenderOptions::hide` and `RenderOptions::only`. Throws `Error`, with the nearest names, for a pattern that
/// matches no node.
void hide_by_name(Stage& stage, std::span<const std::string> hide, std::span<const std::string> only);

}  // namespace sheer::scene
