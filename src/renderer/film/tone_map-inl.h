// From radiance to the linear light of a display.
#if defined(SHEER_FILM_TONE_MAP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_FILM_TONE_MAP_INL_H
#undef SHEER_FILM_TONE_MAP_INL_H
#else
#define SHEER_FILM_TONE_MAP_INL_H
#endif

#include "base/lanes-inl.h"
#include "sheer/render.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::film::HWY_NAMESPACE {
inline namespace SHEER_WIDTH {

using namespace simd::HWY_NAMESPACE;

/// Khronos PBR Neutral. It first takes off the 4% that any dielectric reflects; `solidity` scales that step, so that
/// clear glass, which shows nothing else, keeps its reflections.
HWY_INLINE F3 neutral_tone(F3 color, F solidity) {
  constexpr float kKnee = 0.76F, kHeadroom = 1 - kKnee, kDesaturation = 0.15F;
  const F least = hn::Min(smallest(color), splat(0.08F));
  color = color - grey(hn::NegMulAdd(splat(6.25F) * least, least, least) * solidity);
  const F peak = hn::Max(largest(color), splat(kKnee));
  if (!any(peak > splat(kKnee))) return color;
  const F new_peak = splat(1) - splat(kHeadroom * kHeadroom) / (peak + splat(kHeadroom - kKnee));
  const F kept = splat(1) / hn::MulAdd(peak - new_peak, splat(kDesaturation), splat(1));
  return select(peak > splat(kKnee), mix(grey(new_peak), color * (new_peak / peak), kept), color);
}

HWY_INLINE F aces_curve(F x) {
  return polynomial(x, 1.0F, 0.0245786F, -0.000090537F) / polynomial(x, 0.983729F, 0.4329510F, 0.238081F);
}

/// Stephen Hill's fit of the ACES film look, brightened by 1 / 0.6 as glTF viewers have it.
HWY_INLINE F3 aces_tone(F3 color) {
  color = color * splat(1 / 0.6F);
  const F3 film{aces_curve(dot(color, splat({0.59719F, 0.35458F, 0.04823F}))),
                aces_curve(dot(color, splat({0.07600F, 0.90834F, 0.01566F}))),
                aces_curve(dot(color, splat({0.02840F, 0.13383F, 0.83777F})))};
  return {saturate(dot(film, splat({1.60475F, -0.53108F, -0.07367F}))),
          saturate(dot(film, splat({-0.10208F, 1.10813F, -0.00605F}))),
          saturate(dot(film, splat({-0.00327F, -0.07276F, 1.07602F})))};
}

/// Gives a finite colour, whatever it is given.
HWY_INLINE F3 tone_mapped(ToneMap tone_map, const F3& radiance, F solidity) {
  constexpr float kBrightest = 1e9F;
  const F3 color{clamp(radiance.x, 0, kBrightest), clamp(radiance.y, 0, kBrightest), clamp(radiance.z, 0, kBrightest)};
  if (tone_map == ToneMap::none) return color;
  return tone_map == ToneMap::neutral ? neutral_tone(color, solidity) : aces_tone(color);
}

}  // namespace SHEER_WIDTH
}  // namespace sheer::film::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
