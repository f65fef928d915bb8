// Belcour and Barla, "A Practical Extension to Microfacet Theory for the Modeling of Varying Iridescence", 2017.
#if defined(SHEER_MATERIAL_THIN_FILM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_MATERIAL_THIN_FILM_INL_H
#undef SHEER_MATERIAL_THIN_FILM_INL_H
#else
#define SHEER_MATERIAL_THIN_FILM_INL_H
#endif

#include "renderer/material/brdf-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::material::HWY_NAMESPACE {
inline namespace SHEER_WIDTH {

/// The colour of light that interferes with itself over that difference of path, from their Gaussian fit of the eye.
HWY_INLINE F3 interference_color(F nanometres) {
  const auto gaussian = [&](float height, float frequency, float variance) HWY_ATTR {
    return splat(height) * hn::Cos(kF, hn::Min(nanometres, splat(1e5F)) * splat(frequency)) *
           hn::Exp(kF, at_least(nanometres * nanometres * splat(-variance), splat(-40)));
  };
  const F3 xyz{gaussian(0.84659F, 0.010562F, 1.7085e-7F) + gaussian(0.15387F, 0.014074F, 1.7877e-7F),
               gaussian(1.00022F, 0.011280F, 3.6733e-7F), gaussian(1.00112F, 0.013876F, 2.6104e-7F)};
  return {dot(xyz, splat({3.24045F, -1.53714F, -0.49853F})), dot(xyz, splat({-0.96927F, 1.87601F, 0.04156F})),
          dot(xyz, splat({0.05564F, -0.20403F, 1.05723F}))};
}

/// A thin film, with the terms that depend only on the direction from which it is seen.
struct ThinFilm {
  HWY_INLINE ThinFilm(float film_ior, F nanometres, F n_dot_v)
      : ior(mix(splat(1), splat(film_ior), saturate(nanometres * splat(1 / 0.03F)))), grazing(schlick_weight(n_dot_v)) {
    const F cosine = hn::Sqrt(saturate(splat(1) - (splat(1) - n_dot_v * n_dot_v) / (ior * ior))),
            path = splat(2) * ior * nanometres * cosine;
    inner_grazing = schlick_weight(cosine);
    first = interference_color(path), second = interference_color(path + path);
  }

  /// The f0 for which Schlick's term gives what the film reflects over a base of `f0`.
  HWY_INLINE F3 over(const F3& f0) const {
    return {channel(f0.x, first.x, second.x), channel(f0.y, first.y, second.y), channel(f0.z, first.z, second.z)};
  }

  HWY_INLINE F channel(F f0, F once, F twice) const {
    const auto head_on = [](F a, F b) HWY_ATTR { return (a - b) * (a - b) / ((a + b) * (a + b)); };
    const F root = hn::Sqrt(clamp(f0, 0, 0.9999F)), base_ior = (splat(1) + root) / (splat(1) - root);
    const F top = mix(head_on(ior, splat(1)), splat(1), grazing),
            bottom = mix(head_on(base_ior, ior), splat(1), inner_grazing);
    const F passed = splat(1) - top, round_trip = clamp(top * bottom, 1e-5F, 0.9999F),
            returned = passed * passed * bottom / (splat(1) - round_trip);
    // Each reflection off a denser medium turns the phase by half.
    const F sign = hn::IfThenElse(base_ior < ior, splat(1), splat(-1));
    const F reflected =
        top + returned + splat(2) * (returned - passed) * (hn::Sqrt(round_trip) * sign * once + round_trip * twice);
    return saturate((reflected - grazing) / at_least(splat(1) - grazing, splat(1e-4F)));
  }

  F ior, grazing, inner_grazing;
  F3 first, second;
};

}  // namespace SHEER_WIDTH
}  // namespace sheer::material::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
