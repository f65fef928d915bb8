#pragma once

#include <span>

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
  bool operator==(const Filter&) const = default;
};

/// Scales the squared minor axis by which a footprint's level is chosen. Above 1, a level may blur a little too much.
constexpr float level_bias(Filter filter) { return filter.quick ? 2.5F : 1.1F; }

/// The first level that a footprint of that width, or a wider one, is sampled from.
int level_for(double texels_per_pixel, Filter filter);

/// Whether a footprint has the same taps in both, so that they can be sampled together.
bool have_same_taps(const Mipmap& a, const Mipmap& b);

/// Approximates the mean, over each footprint, of the bilinearly filtered full-size texture. Works on `count` rounded
/// up to whole vectors. A result depends on its own footprint alone. Any numbers are safe, even NaN.
///
/// The mipmaps must have the same taps, which are worked out once. `out` has an item for each mipmap.
void sample(std::span<const Mipmap* const> mipmaps, Filter filter, const Footprints& footprints, int count,
            Texels* out);

inline void sample(const Mipmap& mipmap, Filter filter, const Footprints& footprints, int count, Texels& out) {
  const Mipmap* const one = &mipmap;
  sample({&one, 1}, filter, footprints, count, &out);
}

}  // namespace sheer::texture
