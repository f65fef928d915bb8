#pragma once

#include <vector>

#include "realtime/layers/draw.h"
#include "sheer/layers.h"

namespace sheer::layers {

enum class Consumer { tiles, graphics_api };

/// The draws of all three passes, in order, without those that miss the picture. They point into `composition`.
/// Throws `Error`, which names the layer.
std::vector<Draw> plan(const Composition& composition, Consumer consumer);

enum class Direction { reverse, forward };

/// The blend of a premultiplied source that lies behind the target.
inline constexpr scene::BlendEquation kUnder{scene::BlendFactor::one_minus_dst_alpha, scene::BlendFactor::one};
/// The blend that leaves the target as it is.
inline constexpr scene::BlendEquation kKeep{scene::BlendFactor::zero, scene::BlendFactor::one};

/// Sets the blend state of `draw`, and what follows from it. Throws `Error` for raw state that cannot be read.
void set_blend(const Layer& layer, Direction direction, Draw& draw);

}  // namespace sheer::layers
