#pragma once

#include "base/lanes.h"
#include "renderer/texture/mipmap.h"

namespace sheer::texture {

/// Parallelograms in texture coordinates: each one's centre, and its two sides.
struct alignas(64) Footprints {
  BatchArray<float> u, v;
  BatchArray<float> du_dx, dv_dx, du_dy, dv_dy;
};

struct alignas(64) Texels {
  BatchArray<float> r, g, b, a;
};

struct Filter {
  bool nearest = false;  // magnified texels are squares, with anti-aliased edges
  bool quick = false;    // fewer taps, for inputs that show less than colour does
};

/// Approximates the mean, over each footprint, of the bilinearly filtered full-size texture. Works on `count` rounded
/// up to whole vectors. A result depends on its own footprint alone. Any numbers are safe, even NaN.
void sample(const Mipmap& mipmap, Filter filter, const Footprints& footprints, int count, Texels& out);

}  // namespace sheer::texture
