// How a surface point scatters light: the value of its BSDF, and how much each lobe takes.

#if defined(SHEER_MATERIAL_BSDF_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_MATERIAL_BSDF_INL_H
#undef SHEER_MATERIAL_BSDF_INL_H
#else
#define SHEER_MATERIAL_BSDF_INL_H
#endif

#include "renderer/material/albedo.h"
#include "renderer/material/inputs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::material::HWY_NAMESPACE {
inline namespace SHEER_WIDTH {

/// GGX reflects `f0 * of_f0 + f90 * of_f90` of a uniform light in one bounce.
struct GgxAlbedo {
  F of_f0, of_f90;
};

HWY_INLINE GgxAlbedo ggx_albedo(const AlbedoTable& table, F n_dot_v, F roughness) {
  const F side = splat(AlbedoTable::kSide);
  const GridCell cell = grid_cell(side, hn::Sqrt(n_dot_v), roughness);
  const Indices index = spill(nearest_int(hn::MulAdd(cell.row, side, cell.column)));
  const F4 corners = load_nearby_records<sizeof(table.ggx_cells[0])>(table.ggx_cells.data(), index.at.data());
  const auto along_row = [&](F pair) HWY_ATTR {
    return mix(to_float(hn::And(bits_of(pair), splat_int(0xFFFF))), to_float(hn::ShiftRight<16>(bits_of(pair))),
               cell.right);
  };
  const F unit = splat(1.0F / AlbedoTable::kWhole);
  return {mix(along_row(corners.x), along_row(corners.y), cell.down) * unit,
          mix(along_row(corners.z), along_row(corners.w), cell.down) * unit};
}

HWY_INLINE F sheen_albedo(const AlbedoTable& table, F n_dot_v, F roughness) {
  return interpolate_grid(&table.points[0].x, splat(AlbedoTable::kSide), hn::Sqrt(n_dot_v), roughness).z;
}

/// What each layer takes of the light, seen from the camera.
struct LobeWeights {
  F3 dielectric_gain, metal_gain;  // for the later bounces
  F3 specular;                     // of dielectric and metal together
  F body;                          // what enters the dielectric
  F sheen, under_sheen;
  F coat, under_coat;
};

/// With no sheen and no coat. `albedo` is that of the base lobe.
HWY_INLINE LobeWeights base_weights(const GgxAlbedo& albedo, const Bsdf& s) {
  const F white = albedo.of_f0 + albedo.of_f90;
  const F3 metal_f0 = at_most_white(s.base);
  const F3 dielectric_gain = multiple_scattering_gain(s.dielectric_f0, s.dielectric_f90, white);
  const F3 metal_gain = multiple_scattering_gain(metal_f0, splat(1), white);
  const F3 dielectric =
      mul_add(s.dielectric_f0, albedo.of_f0, grey(s.dielectric_f90 * albedo.of_f90)) * dielectric_gain;
  const F3 metal = mul_add(metal_f0, albedo.of_f0, grey(albedo.of_f90)) * metal_gain;
  const F body = saturate(splat(1) - largest(dielectric)) * (splat(1) - s.metallic);
  return {dielectric_gain, metal_gain, mix(dielectric, metal, s.metallic), body, splat(0), splat(1),
          splat(0),        splat(1)};
}

HWY_INLINE LobeWeights lobe_weights(Layers layers, const AlbedoTable& table, const Bsdf& s) {
  LobeWeights weights = base_weights(ggx_albedo(table, s.lobe.n_dot_v, s.lobe.roughness), s);
  if (layers.sheen) {
    weights.sheen = sheen_albedo(table, s.lobe.n_dot_v, s.sheen_roughness);
    weights.under_sheen = hn::NegMulAdd(largest(s.sheen), weights.sheen, splat(1));
  }
  if (layers.clearcoat) {
    weights.coat = s.coat * mix(splat(0.04F), splat(1), schlick_weight(s.coat_lobe.n_dot_v));
    weights.under_coat = splat(1) - weights.coat;
  }
  return weights;
}

HWY_INLINE F distribution(const Lobe& lobe, const F3& half) {
  const F n_dot_h = saturate(dot(lobe.normal, half));
  if (!lobe.is_anisotropic) return ggx_distribution(n_dot_h, lobe.alpha_squared);
  const F along = dot(lobe.tangent, half),
          across_squared = at_least(splat(1) - along * along - n_dot_h * n_dot_h, splat(0));
  const F spread = along * along / lobe.tangent_alpha_squared + across_squared / lobe.alpha_squared + n_dot_h * n_dot_h;
  return splat(1 / kPi) / (hn::Sqrt(lobe.alpha_squared * lobe.tangent_alpha_squared) * spread * spread);
}

/// The length of a direction at that cosine, in the space where the lobe's alpha is 1: Smith's terms follow from it.
HWY_INLINE F stretched_length(const Lobe& lobe, const F3& direction, F cosine) {
  const F squared = mix(cosine * cosine, splat(1), lobe.alpha_squared);
  if (!lobe.is_anisotropic) return hn::Sqrt(squared);
  const F along = dot(lobe.tangent, direction);
  return hn::Sqrt(
      at_least(hn::MulAdd(along * along, lobe.tangent_alpha_squared - lobe.alpha_squared, squared), splat(0)));
}

/// Distribution, visibility and the cosine at the light.
HWY_INLINE F ggx_response(const Lobe& lobe, const F3& view, const F3& light, const F3& half) {
  const F n_dot_l = saturate(dot(lobe.normal, light));
  const F masking =
      n_dot_l * stretched_length(lobe, view, lobe.n_dot_v) + lobe.n_dot_v * stretched_length(lobe, light, n_dot_l);
  return distribution(lobe, half) * n_dot_l * splat(0.5F) / hn::Max(masking, splat(1e-9F));
}

/// The BSDF, times the cosine at the light. glTF's own lets light into the dielectric by the Fresnel term of each
/// direction. With `kConserving` it goes by the specular lobe's albedo, so that over all directions none is made or
/// lost.
template <bool kConserving = false>
HWY_INLINE F3 evaluate(Layers layers, const Bsdf& s, const LobeWeights& weights, const F3& view, const F3& light) {
  const F3 half = normalize(view + light);
  const F v_dot_h = dot(view, half), cosine = dot(s.lobe.normal, light), n_dot_l = saturate(cosine);
  const F3 dielectric = fresnel(s.dielectric_f0, s.dielectric_f90, v_dot_h),
           metal = fresnel(at_most_white(s.base), splat(1), v_dot_h);
  const F entering = kConserving ? weights.body : (splat(1) - largest(dielectric)) * (splat(1) - s.metallic);
  F3 sum = mix(dielectric * weights.dielectric_gain, metal * weights.metal_gain, s.metallic) *
           ggx_response(s.lobe, view, light, half);
  sum = mul_add(s.diffuse, entering * n_dot_l * splat(1 / kPi), sum);
  if (layers.diffuse_transmission)
    sum = mul_add(s.diffuse_behind, weights.body * saturate(hn::Neg(cosine)) * splat(1 / kPi), sum);
  if (layers.transmission) {
    // A thin wall passes a light from behind as it would reflect its mirror image.
    const F3 image = mul_add(s.lobe.normal, cosine * splat(-2), light);
    sum = mul_add(s.clear, weights.body * ggx_response(s.lobe, view, image, normalize(view + image)), sum);
  }
  if (layers.sheen) {
    const F lobe = sheen_distribution(dot(s.lobe.normal, half), s.sheen_roughness * s.sheen_roughness) *
                   sheen_visibility(n_dot_l, s.lobe.n_dot_v);
    sum = mul_add(s.sheen, lobe * n_dot_l, sum * weights.under_sheen);
  }
  if (layers.clearcoat) sum = mix(sum, grey(ggx_response(s.coat_lobe, view, light, half)), weights.coat);
  return sum;
}

}  // namespace SHEER_WIDTH
}  // namespace sheer::material::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
