#pragma once

#include "layers/draw.h"
#include "sheer/layers.h"

namespace sheer::layers {

enum class Direction { reverse, forward };

/// The blend of a premultiplied source that lies behind the target.
inline constexpr scene::BlendEquation kUnder{scene::BlendFactor::one_minus_dst_alpha, scene::BlendFactor::one};
/// The blend that leaves the target as it is.
inline constexpr scene::BlendEquation kKeep{scene::BlendFactor::zero, scene::BlendFactor::one};

/// Sets the blend state of `draw`, and what follows from it. Throws `Error` for raw state that cannot be read.
void set_blend(const Layer& layer, Direction direction, Draw& draw);

}  // namespace sheer::layers
