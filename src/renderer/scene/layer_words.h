#pragma once

#include <string>
#include <string_view>

#include "renderer/scene/pass.h"
#include "sheer/layers.h"

namespace sheer::scene {

/// Throws `Error`, with the nearest valid word.
BlendState parse_layer_blend(const LayerBlend& blend);

/// `message`, and the name of its layer if that has one.
std::string with_layer_name(std::string_view message, std::string_view name);

}  // namespace sheer::scene
