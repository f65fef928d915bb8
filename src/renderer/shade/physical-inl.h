// The light of a physically shaded point, and how it is displayed.
#if defined(SHEER_SHADE_PHYSICAL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_SHADE_PHYSICAL_INL_H
#undef SHEER_SHADE_PHYSICAL_INL_H
#else
#define SHEER_SHADE_PHYSICAL_INL_H
#endif

#include "renderer/film/tone_map-inl.h"
#include "renderer/light/light-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {
inline namespace SHEER_WIDTH {

using namespace film::HWY_NAMESPACE;
using namespace light::HWY_NAMESPACE;

/// The colour of one of `lighting.lights`, less its shadow.
HWY_INLINE F3 lamp_color(const light::ViewLighting& lighting, const light::ViewLight& light,
                         const light::Occlusion* occlusion, int i) {
  const int slot = occlusion != nullptr ? lighting.shadows->lamp_slots[&light - lighting.lights.data()] : -1;
  return slot >= 0 ? splat(light.color) * load_colors(occlusion->lamps[slot], i) : splat(light.color);
}

/// What leaves the point towards the camera. `occlusion` may be null, and is read from item `i` on.
HWY_INLINE F3 radiance(const light::ViewLighting& lighting, material::Layers layers, const LocalGeometry& local,
                       const Bsdf& bsdf, const LobeWeights& weights, const BaseLight& base,
                       const light::Occlusion* occlusion = nullptr, int i = 0) {
  F3 sum = mul_add(bsdf.emissive, weights.under_coat,
                   environment_light(lighting, layers, bsdf, weights, local.view, base, occlusion, i));
  for (const light::ViewLight& light : lighting.lights) {
    const Incident ray = incident(light, local.position);
    if (!any(ray.strength > splat(0))) continue;
    const F3 color = lamp_color(lighting, light, occlusion, i);
    sum = mul_add(evaluate(layers, bsdf, weights, local.view, ray.direction) * color, ray.strength, sum);
  }
  return sum;
}

HWY_INLINE F3 displayed(const light::ViewLighting& lighting, const F3& radiance, F solidity) {
  const F3 color = tone_mapped(lighting.tone_map, radiance * splat(lighting.exposure), solidity);
  return lighting.space == ColorSpace::srgb ? srgb_from_linear(color) : color;
}

}  // namespace SHEER_WIDTH
}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
