#pragma once

#include <unordered_map>

#include "base/cache.h"
#include "renderer/geometry/view.h"

namespace sheer::material {

/// For each large image that the view's materials read, the fewest of its texels that a pixel is wide, on nearly all
/// of the surfaces that have it. The result follows from the view alone, and errs on the low side.
std::unordered_map<const Bitmap*, double> least_texels_per_pixel(const geometry::View& view, Cache& cache);

/// An image whose sides are no longer than this is always decoded whole, and none is reduced below it. Palettes, whose
/// triangles each read one texel, are this small or have wide swatches.
inline constexpr int kLeastReducedSide = 256;

}  // namespace sheer::material
