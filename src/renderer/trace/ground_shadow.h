#pragma once

#include "renderer/trace/lights.h"

namespace sheer::trace {

/// Fills in the cells of `shadow`.
void trace_ground_shadow(const RayScene& scene, const Lights& lights, geometry::ShadowMap& shadow);

}  // namespace sheer::trace
