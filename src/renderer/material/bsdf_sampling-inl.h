// Directions drawn from a BSDF, and their density, for rays.

#if defined(SHEER_MATERIAL_BSDF_SAMPLING_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_MATERIAL_BSDF_SAMPLING_INL_H
#undef SHEER_MATERIAL_BSDF_SAMPLING_INL_H
#else
#define SHEER_MATERIAL_BSDF_SAMPLING_INL_H
#endif

#include "renderer/material/bsdf-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::material::HWY_NAMESPACE {
inline namespace SHEER_WIDTH {

/// The chance with which each lobe is drawn from, by how much light it scatters. They sum to 1.
struct LobeChances {
  F specular, clear, coat, behind, diffuse;  // sheen is drawn as the last
};

HWY_INLINE LobeChances lobe_chances(const scene::Material& material, const Bsdf& s, const LobeWeights& weights) {
  const F under = weights.under_sheen * weights.under_coat, body = weights.body * under;
  const F sheen = has_sheen(material) ? largest(s.sheen) * weights.sheen : splat(0);
  const F specular = largest(weights.specular) * under, clear = largest(s.clear) * body;
  const F behind = largest(s.diffuse_behind) * body, diffuse = largest(s.diffuse) * body + sheen + splat(1e-6F);
  const F scale = splat(1) / (specular + clear + weights.coat + behind + diffuse);
  return {specular * scale, clear * scale, weights.coat * scale, behind * scale, diffuse * scale};
}

/// The point of the unit sphere at `height` along the unit vector `axis`, `turns` round it. The basis is that of Duff
/// and others, "Building an Orthonormal Basis, Revisited", 2017.
HWY_INLINE F3 on_sphere(const F3& axis, F height, F turns) {
  const F sign = hn::CopySign(splat(1), axis.z), a = splat(-1) / (sign + axis.z), b = axis.x * axis.y * a;
  const F3 first{splat(1) + sign * axis.x * axis.x * a, sign * b, hn::Neg(sign * axis.x)};
  const F3 second{b, sign + axis.y * axis.y * a, hn::Neg(axis.y)};
  const F radius = hn::Sqrt(saturate(splat(1) - height * height)), angle = turns * splat(2 * kPi);
  return mul_add(first, radius * hn::Cos(kF, angle), mul_add(second, radius * hn::Sin(kF, angle), axis * height));
}

/// `view` mirrored in a microfacet that it sees. Dupuy and Benyoub, "Sampling Visible GGX Normals with Spherical Caps",
/// 2023.
HWY_INLINE F3 sample_ggx(const Lobe& lobe, const F3& view, F u, F v) {
  const F alpha = hn::Sqrt(lobe.alpha_squared);
  const auto stretched = [&](const F3& d) HWY_ATTR {
    const F3 even = mix(lobe.normal * dot(lobe.normal, d), d, alpha);
    return normalize(
        lobe.is_anisotropic
            ? mul_add(lobe.tangent, dot(lobe.tangent, d) * (hn::Sqrt(lobe.tangent_alpha_squared) - alpha), even)
            : even);
  };
  const F3 seen = stretched(view);
  const F3 half = stretched(seen + on_sphere(lobe.normal, mix(splat(1), hn::Neg(dot(lobe.normal, seen)), u), v));
  return mul_add(half, splat(2) * dot(view, half), -view);
}

HWY_INLINE F ggx_density(const Lobe& lobe, const F3& view, const F3& light) {
  const F3 half = normalize(view + light);
  const F masking = lobe.n_dot_v + stretched_length(lobe, view, lobe.n_dot_v);
  return hn::IfThenElseZero(dot(lobe.normal, half) > splat(0), distribution(lobe, half) * splat(0.5F) / masking);
}

HWY_INLINE F3 through_wall(const Lobe& lobe, const F3& light) {
  return mul_add(lobe.normal, dot(lobe.normal, light) * splat(-2), light);
}

/// A direction towards the light, from three numbers in [0, 1): `random.z` picks the lobe.
HWY_INLINE F3 sample(const Bsdf& s, const LobeChances& chances, const F3& view, const F3& random) {
  const F glossy = chances.specular + chances.clear, coated = glossy + chances.coat;
  F3 light = on_sphere(s.lobe.normal, hn::Sqrt(splat(1) - random.x), random.y);
  light = select(random.z < coated + chances.behind, -light, light);
  if (any(chances.coat > splat(0)))
    light = select(random.z < coated, sample_ggx(s.coat_lobe, view, random.x, random.y), light);
  const F3 mirrored = sample_ggx(s.lobe, view, random.x, random.y);
  return select(random.z < chances.specular, mirrored,
                select(random.z < glossy, through_wall(s.lobe, mirrored), light));
}

/// The probability density with which `sample` gives `light`, for each unit of solid angle.
HWY_INLINE F density(const Bsdf& s, const LobeChances& chances, const F3& view, const F3& light) {
  const F cosine = dot(s.lobe.normal, light);
  F sum = hn::IfThenElse(cosine > splat(0), chances.diffuse, chances.behind) * hn::Abs(cosine) * splat(1 / kPi);
  sum += chances.specular * ggx_density(s.lobe, view, light) +
         chances.clear * ggx_density(s.lobe, view, through_wall(s.lobe, light));
  return any(chances.coat > splat(0)) ? sum + chances.coat * ggx_density(s.coat_lobe, view, light) : sum;
}

}  // namespace SHEER_WIDTH
}  // namespace sheer::material::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
