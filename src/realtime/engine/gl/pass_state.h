#pragma once

#include "renderer/scene/pass.h"

namespace sheer::engine::gl {

void set_blend(const scene::BlendState& blend);

/// All of a pass but its alpha test, which OpenGL ES leaves to the shader. The depth buffer is reversed: 1 is near.
void set_pass(const scene::Pass& pass);

/// For drawing over a whole target: every channel is written, and there is no depth test or culling.
void set_overlay_pass(const scene::BlendState& blend = {});

}  // namespace sheer::engine::gl
