#pragma once

#include <vector>

#include "layers/draw.h"
#include "sheer/layers.h"

namespace sheer::layers {

enum class Consumer { tiles, graphics_api };

/// The draws of all three passes, in order, without those that miss the picture. They point into `composition`.
/// Throws `Error`, which names the layer.
std::vector<Draw> plan(const Composition& composition, Consumer consumer);

}  // namespace sheer::layers
