#pragma once

#include <cstdint>

#include "renderer/scene/layer_draw.h"
#include "sheer/layers.h"

namespace sheer::layers {

// Both throw `Error`, which names the layer, before they draw anything.

/// Draws into `out`, which has the composition's size. Returns how many pixels had to be blended.
std::uint64_t compose_on_cpu(const Composition& composition, Image& out);

/// The same work, for a graphics API.
scene::LayerDraws draws_of(const Composition& composition);

}  // namespace sheer::layers
