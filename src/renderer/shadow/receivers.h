#pragma once

#include "renderer/material/binding.h"
#include "renderer/shadow/lamp_map.h"

namespace sheer::shadow {

/// Places a batch of shaded points in shadow space. `eye` is as in `FrameLight`. Only lamps need the bulge.
void find_receivers(const material::Binding& binding, const material::SurfacePoints& points,
                    const glm::mat4x3& shadow_space_from_object, glm::vec4 eye, bool with_bulge, Receivers& out);

}  // namespace sheer::shadow
