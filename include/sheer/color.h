#pragma once

#include <string_view>

namespace sheer {

/// The numbers in which colours are blended: linear light, or sRGB's encoded values.
enum class ColorSpace { linear, srgb };

/// A colour that does not depend on its alpha. In linear light, unless its user says otherwise.
struct StraightRgba {
  float r = 0, g = 0, b = 0, a = 0;
  bool operator==(const StraightRgba&) const = default;
};

/// A colour scaled by its alpha. Additive light has colour above its alpha.
struct PremulRgba {
  float r = 0, g = 0, b = 0, a = 0;
  bool operator==(const PremulRgba&) const = default;
};

/// Reads `#rgb[a]` or `#rrggbb[aa]` (sRGB), `transparent`, `black` or `white`, into linear light. Throws `Error`.
StraightRgba parse_color(std::string_view text);

}  // namespace sheer
