#pragma once

#include "realtime/engine/plan.h"
#include "renderer/material/colors.h"
#include "renderer/raster/fragments.h"

namespace sheer::engine {

/// Makes each alpha 1 if it is above the pass's `Threshold` there, and else 0. thresholds.glsl does the same.
void apply_threshold(const DrawPass& step, const scene::Geometry& geometry, const raster::Fragments& fragments,
                     float shift, material::Colors& colors);

}  // namespace sheer::engine
