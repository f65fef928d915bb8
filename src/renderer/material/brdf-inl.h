// The terms of glTF's materials, as its specification and extensions give them. Alpha is roughness squared.
#if defined(SHEER_MATERIAL_BRDF_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_MATERIAL_BRDF_INL_H
#undef SHEER_MATERIAL_BRDF_INL_H
#else
#define SHEER_MATERIAL_BRDF_INL_H
#endif

#include <hwy/contrib/math/math-inl.h>

#include <numbers>

#include "base/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::material::HWY_NAMESPACE {
inline namespace SHEER_WIDTH {

using namespace simd::HWY_NAMESPACE;

inline constexpr float kPi = std::numbers::pi_v<float>;

/// Below these a punctual light's highlight would be too thin for any pixel to find.
inline constexpr float kLeastRoughness = 0.03F, kLeastSheenRoughness = 0.07F;

/// The weight of f90 in Schlick's Fresnel term.
HWY_INLINE F schlick_weight(F cosine) {
  const F x = saturate(splat(1) - cosine), squared = x * x;
  return squared * squared * x;
}

HWY_INLINE F3 fresnel(const F3& f0, F f90, F v_dot_h) { return mix(f0, grey(f90), schlick_weight(v_dot_h)); }

HWY_INLINE F ggx_distribution(F n_dot_h, F alpha_squared) {
  const F cosine_squared = n_dot_h * n_dot_h;
  const F spread = hn::MulAdd(cosine_squared, alpha_squared, hn::Max(splat(1) - cosine_squared, splat(0)));
  return alpha_squared / (splat(kPi) * spread * spread);
}

/// Smith's height-correlated masking and shadowing (Heitz, 2014), over 4 n.l n.v.
HWY_INLINE F ggx_visibility(F n_dot_l, F n_dot_v, F alpha_squared) {
  const F rest = splat(1) - alpha_squared;
  const F towards_view = n_dot_l * hn::Sqrt(hn::MulAdd(n_dot_v * n_dot_v, rest, alpha_squared));
  const F towards_light = n_dot_v * hn::Sqrt(hn::MulAdd(n_dot_l * n_dot_l, rest, alpha_squared));
  return splat(0.5F) / hn::Max(towards_view + towards_light, splat(1e-9F));
}

/// Estevez and Kulla, "Production Friendly Microfacet Sheen BRDF", 2017.
HWY_INLINE F sheen_distribution(F n_dot_h, F alpha) {
  const F inverse = splat(1) / alpha, sine_squared = at_least(hn::NegMulAdd(n_dot_h, n_dot_h, splat(1)), splat(1e-7F));
  const F exponent = hn::Max(hn::Log(kF, sine_squared) * inverse * splat(0.5F), splat(-40));
  return (inverse + splat(2)) * hn::Exp(kF, exponent) * splat(0.5F / kPi);
}

/// Ashikhmin and Premoze, "Distribution-based BRDFs", 2007.
HWY_INLINE F sheen_visibility(F n_dot_l, F n_dot_v) {
  return splat(0.25F) / hn::Max(hn::NegMulAdd(n_dot_l, n_dot_v, n_dot_l + n_dot_v), splat(1e-4F));
}

/// What a GGX lobe's first bounce is multiplied by to include the later ones (Fdez-Aguera, 2019). `white_albedo` is
/// that bounce's albedo with no Fresnel term.
HWY_INLINE F3 multiple_scattering_gain(const F3& f0, F f90, F white_albedo) {
  const F3 kept = mix(f0, grey(f90), splat(1 / 21.0F)) * (splat(1) - white_albedo);
  return {splat(1) / (splat(1) - kept.x), splat(1) / (splat(1) - kept.y), splat(1) / (splat(1) - kept.z)};
}

}  // namespace SHEER_WIDTH
}  // namespace sheer::material::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
