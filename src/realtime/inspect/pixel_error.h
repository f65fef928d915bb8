#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "base/color.h"

namespace sheer::inspect {

/// In 255ths, as are all errors here. Below it, rounding alone can part two pictures.
inline constexpr float kVisibleError = 2;

inline PremulRgba in_linear_light(PremulRgba color, ColorSpace space) {
  if (space == ColorSpace::linear) return color;
  // Additive light has colour above its alpha, which a division by that alpha would lose.
  const float alpha = std::max({color.a, color.r, color.g, color.b});
  const PremulRgba linear =
      premultiply(convert(unpremultiply({color.r, color.g, color.b, alpha}), space, ColorSpace::linear));
  return {linear.r, linear.g, linear.b, color.a};
}

/// How far apart two colours of one space are, in each channel. What is not a number is as far off as can be seen.
inline std::array<float, 4> channel_errors(PremulRgba a, PremulRgba b) {
  std::array<float, 4> errors{a.r - b.r, a.g - b.g, a.b - b.b, a.a - b.a};
  for (float& error : errors) error = 255 * (std::isfinite(error) ? std::abs(error) : 1);
  return errors;
}

inline float largest_error(PremulRgba a, PremulRgba b) { return std::ranges::max(channel_errors(a, b)); }

}  // namespace sheer::inspect
