#pragma once

#include "renderer/scene/layer_draw.h"
#include "sheer/image.h"

namespace sheer::engine::gl {

/// Draws the layers in their order with their own blend state, into one float target, and writes every pixel of `out`,
/// which has their size. Threads take turns.
/// Throws `Error` if there is no driver, or for what it lacks.
void compose(const scene::LayerDraws& layers, Image& out);

}  // namespace sheer::engine::gl
