#pragma once

#include <optional>
#include <vector>

#include "core/bitmap.h"
#include "sheer/color.h"

namespace sheer::texture_tools {

/// Levels down to 1x1, each side halved and rounded down, straight and bled. They are filtered premultiplied in
/// `space`. With a cutoff, the share of each level's texels that pass it is the first level's, to the nearest texel.
std::vector<Bitmap> mip_levels(const Bitmap& straight, ColorSpace space, int bit_depth, std::optional<float> cutoff);

/// The share of texels whose alpha is at least `cutoff`.
double coverage_at(const Bitmap& bitmap, float cutoff);

}  // namespace sheer::texture_tools
