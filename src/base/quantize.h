#pragma once

#include <cstdint>
#include <span>

#include "sheer/color.h"

namespace sheer {

/// Premultiplied pixels of `space` to straight sRGB, four samples a pixel, rounded to nearest (the curve is within
/// 1e-6). Alpha is raised to the brightest channel, which straight alpha could not hold otherwise. The result is the
/// same on every processor.
void quantize(std::span<const PremulRgba> pixels, ColorSpace space, std::uint8_t* out);
void quantize(std::span<const PremulRgba> pixels, ColorSpace space, std::uint16_t* out);

}  // namespace sheer
