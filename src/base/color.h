#pragma once

#include <cmath>

#include "sheer/color.h"

namespace sheer {

inline float linear_from_srgb(float c) { return c <= 0.04045F ? c / 12.92F : std::pow((c + 0.055F) / 1.055F, 2.4F); }
inline float srgb_from_linear(float c) {
  return c <= 0.0031308F ? c * 12.92F : 1.055F * std::pow(c, 1 / 2.4F) - 0.055F;
}

/// `color`, given in `from`, as numbers of `to`.
StraightRgba convert(StraightRgba color, ColorSpace from, ColorSpace to);

inline PremulRgba premultiply(StraightRgba c) { return {c.r * c.a, c.g * c.a, c.b * c.a, c.a}; }

/// Black where alpha is 0.
inline StraightRgba unpremultiply(PremulRgba c) {
  return c.a > 0 ? StraightRgba{c.r / c.a, c.g / c.a, c.b / c.a, c.a} : StraightRgba{};
}

inline PremulRgba over(PremulRgba front, PremulRgba back) {
  const float t = 1 - front.a;
  return {front.r + t * back.r, front.g + t * back.g, front.b + t * back.b, front.a + t * back.a};
}

}  // namespace sheer
