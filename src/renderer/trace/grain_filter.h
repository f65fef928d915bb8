#pragma once

#include <vector>

#include "renderer/trace/tile_light.h"

namespace sheer::trace {

/// Takes the grain out of a traced picture where there is no denoiser, by non-local means (Rousselle, Knaus and
/// Zwicker, "Adaptive Rendering with Non-Local Means Filtering", 2012). A pixel's light is averaged with that of its
/// neighbours whose surroundings differ from its own by no more than their noise explains. Textures and alpha stay as
/// they are.
void filter_grain(int width, int height, float exposure, std::vector<PixelLight>& pixels);

}  // namespace sheer::trace
