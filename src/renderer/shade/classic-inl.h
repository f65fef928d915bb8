// The light of a classic material: the BRDF of glTF 2.0's first appendix B, which pyrender has.
#if defined(SHEER_SHADE_CLASSIC_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_SHADE_CLASSIC_INL_H
#undef SHEER_SHADE_CLASSIC_INL_H
#else
#define SHEER_SHADE_CLASSIC_INL_H
#endif

#include "renderer/shade/physical-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {
inline namespace SHEER_WIDTH {

/// The BRDF, times the cosine at the light. It blends the inputs of metal and dielectric, where `evaluate` blends their
/// results, and it leaves out the light that bounces twice between facets.
HWY_INLINE F3 evaluate_classic(const Bsdf& s, const F3& view, const F3& light) {
  constexpr float kDielectricF0 = 0.04F;
  const F3 half = normalize(view + light);
  const F n_dot_l = saturate(dot(s.lobe.normal, light));
  const F3 reflected = fresnel(mix(grey(splat(kDielectricF0)), s.base, s.metallic), splat(1), dot(view, half));
  const F3 diffuse = s.base * ((splat(1) - s.metallic) * splat((1 - kDielectricF0) / kPi));
  // Schlick's masking term, with the k of Karis, "Real Shading in Unreal Engine 4", 2013.
  const F k = (s.lobe.roughness + splat(1)) * (s.lobe.roughness + splat(1)) * splat(0.125F);
  const F visibility = splat(0.25F) / (mix(n_dot_l, splat(1), k) * mix(s.lobe.n_dot_v, splat(1), k));
  const F specular = ggx_distribution(saturate(dot(s.lobe.normal, half)), s.lobe.alpha_squared) * visibility;
  return mul_add(reflected, specular, (grey(splat(1)) - reflected) * diffuse) * n_dot_l;
}

/// As `radiance`. The occlusion map darkens the lamps' light too.
HWY_INLINE F3 classic_radiance(const light::ViewLighting& lighting, const LocalGeometry& local, const Bsdf& bsdf,
                               const light::Occlusion* occlusion, int i) {
  LobeWeights weights{};
  BaseLight base{};
  if (!lighting.environment->ambient()) {
    weights = lobe_weights({}, material::albedo_table(), bsdf);
    base = base_light(lighting, bsdf.lobe, local.view);
  }
  F3 sum = bsdf.emissive + environment_light(lighting, {}, bsdf, weights, local.view, base, occlusion, i);
  for (const light::ViewLight& light : lighting.lights) {
    const Incident ray = incident(light, local.position);
    if (!any(ray.strength > splat(0))) continue;
    sum = mul_add(evaluate_classic(bsdf, local.view, ray.direction) * lamp_color(lighting, light, occlusion, i),
                  ray.strength * bsdf.occlusion, sum);
  }
  return sum;
}

}  // namespace SHEER_WIDTH
}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
