// The light that a surface sends to the camera, from the environment and from punctual lights. Compiled once for each
// target.
#if defined(SHEER_SHADE_LIGHT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_SHADE_LIGHT_INL_H
#undef SHEER_SHADE_LIGHT_INL_H
#else
#define SHEER_SHADE_LIGHT_INL_H
#endif

#include "shade/albedo.h"
#include "shade/surface-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {

/// The inverse of `octahedron_at`, for a direction in view space, of any length.
struct Place {
  F x, y;
};
HWY_INLINE Place place_in_environment(const Frame& frame, const F3& in_view) {
  const F3 d = transform(frame.environment_from_view, in_view);
  const F scale = all(0.5F) / (hn::Abs(d.x) + hn::Abs(d.y) + hn::Abs(d.z)), x = d.x * scale, z = d.z * scale;
  const M below = d.y < all(0);
  return {hn::IfThenElse(below, hn::CopySign(all(0.5F) - hn::Abs(z), x), x) + all(0.5F),
          hn::IfThenElse(below, hn::CopySign(all(0.5F) - hn::Abs(x), z), z) + all(0.5F)};
}

HWY_INLINE F3 look_up_level(const Environment& environment, int index, const Place& place) {
  const Environment::Level level = environment.levels()[index];
  return xyz(interpolate_grid(&environment.points()[level.first_point].x, all(static_cast<float>(level.side)), place.x,
                              place.y));
}

/// Irradiance over pi.
HWY_INLINE F3 diffuse_light(const Frame& frame, const F3& normal) {
  return look_up_level(*frame.environment, Environment::kLevelCount - 1, place_in_environment(frame, normal));
}

/// The mean radiance under a lobe, between the two nearest levels.
HWY_INLINE F3 glossy_light(const Frame& frame, const F3& direction, F roughness) {
  const Place place = place_in_environment(frame, direction);
  const F level = saturate(roughness) * all(Environment::kLevelCount - 1);
  F3 sum = grey(all(0));
  for (int index = 0; index < Environment::kLevelCount; ++index) {
    const F weight = all(1) - hn::Abs(level - all(static_cast<float>(index)));
    if (any(weight > all(0)))
      sum = mul_add(look_up_level(*frame.environment, index, place), hn::Max(weight, all(0)), sum);
  }
  return sum;
}

/// A rough lobe leans from the mirror direction towards the normal.
HWY_INLINE F3 reflected_light(const Frame& frame, const Lobe& lobe, const F3& view) {
  const F3 mirrored = mul_add(lobe.normal, lobe.n_dot_v + lobe.n_dot_v, -view);
  return glossy_light(frame, mix(mirrored, lobe.normal, lobe.roughness * lobe.roughness), lobe.roughness);
}

HWY_INLINE F4 look_up_albedo(const AlbedoTable& table, F n_dot_v, F roughness) {
  return interpolate_grid(&table.points[0].x, all(AlbedoTable::kSide), hn::Sqrt(n_dot_v), roughness);
}

/// What each layer takes of the light, seen from the camera.
struct Shares {
  F3 dielectric_gain, metal_gain;  // for the later bounces
  F3 specular;                     // of dielectric and metal together
  F body;                          // what enters the dielectric
  F sheen, under_sheen;
  F coat, under_coat;
};

HWY_INLINE Shares find_shares(const scene::Material& material, const AlbedoTable& table, const Surface& s) {
  const F4 albedo = look_up_albedo(table, s.lobe.n_dot_v, s.lobe.roughness);
  const F white = albedo.x + albedo.y;
  const F3 metal_f0 = at_most_white(s.base);
  const F3 dielectric_gain = multiple_scattering_gain(s.dielectric_f0, s.dielectric_f90, white);
  const F3 metal_gain = multiple_scattering_gain(metal_f0, all(1), white);
  const F3 dielectric = mul_add(s.dielectric_f0, albedo.x, grey(s.dielectric_f90 * albedo.y)) * dielectric_gain;
  const F3 metal = mul_add(metal_f0, albedo.x, grey(albedo.y)) * metal_gain;
  const F body = saturate(all(1) - largest(dielectric)) * (all(1) - s.metallic);
  Shares shares{dielectric_gain, metal_gain, mix(dielectric, metal, s.metallic), body, all(0), all(1), all(0), all(1)};
  if (has_sheen(material)) {
    shares.sheen = look_up_albedo(table, s.lobe.n_dot_v, s.sheen_roughness).z;
    shares.under_sheen = hn::NegMulAdd(largest(s.sheen), shares.sheen, all(1));
  }
  if (material.clearcoat > 0) {
    shares.coat = s.coat * mix(all(0.04F), all(1), schlick_weight(s.coat_lobe.n_dot_v));
    shares.under_coat = all(1) - shares.coat;
  }
  return shares;
}

HWY_INLINE F3 environment_light(const Frame& frame, const scene::Material& material, const Surface& s,
                                const Shares& shares, const F3& view) {
  F3 body = s.diffuse * diffuse_light(frame, s.lobe.normal);
  if (material.diffuse_transmission > 0) body = body + s.diffuse_behind * diffuse_light(frame, -s.lobe.normal);
  F3 sum = mul_add(body, shares.body, shares.specular * reflected_light(frame, s.lobe, view));
  if (has_sheen(material)) {
    // Sheen is a broad lobe at any roughness.
    const F3 mirrored = mul_add(s.lobe.normal, s.lobe.n_dot_v + s.lobe.n_dot_v, -view);
    const F3 light = glossy_light(frame, mirrored, mix(all(0.6F), all(1), s.sheen_roughness));
    sum = mul_add(s.sheen * light, shares.sheen, sum * shares.under_sheen);
  }
  if (material.clearcoat > 0) sum = mix(sum, reflected_light(frame, s.coat_lobe, view), shares.coat);
  return sum * (s.occlusion * all(frame.environment_gain));
}

/// One light as a point receives it.
struct Incident {
  F3 direction;  // towards the light
  F strength;    // times the light's colour, it is the illuminance
};

HWY_INLINE Incident incident(const ViewLight& light, const F3& position) {
  if (light.directional) return {all(light.towards_light), all(1)};
  const F3 offset = all(light.position) - position;
  const F squared = at_least(dot(offset, offset), all(1e-30F));
  const F3 direction = offset * (all(1) / hn::Sqrt(squared));
  const F reach_squared = squared * all(light.inverse_range * light.inverse_range);
  const F window = saturate(hn::NegMulAdd(reach_squared, reach_squared, all(1)));
  const F cone =
      saturate(hn::MulAdd(dot(direction, all(light.towards_light)), all(light.cone_scale), all(light.cone_offset)));
  return {direction, window * cone * cone / squared};
}

/// Distribution, visibility and the cosine at the light.
HWY_INLINE F ggx_response(const Lobe& lobe, const F3& light, const F3& half) {
  const F n_dot_l = saturate(dot(lobe.normal, light));
  return ggx_distribution(saturate(dot(lobe.normal, half)), lobe.alpha_squared) *
         ggx_visibility(n_dot_l, lobe.n_dot_v, lobe.alpha_squared) * n_dot_l;
}

/// The BRDF, times the cosine at the light.
HWY_INLINE F3 response(const scene::Material& material, const Surface& s, const Shares& shares, const F3& view,
                       const F3& light) {
  const F3 half = normalize(view + light);
  const F v_dot_h = dot(view, half), cosine = dot(s.lobe.normal, light), n_dot_l = saturate(cosine);
  const F3 dielectric = fresnel(s.dielectric_f0, s.dielectric_f90, v_dot_h),
           metal = fresnel(at_most_white(s.base), all(1), v_dot_h);
  const F entering = (all(1) - largest(dielectric)) * (all(1) - s.metallic);
  F3 sum = mix(dielectric * shares.dielectric_gain, metal * shares.metal_gain, s.metallic) *
           ggx_response(s.lobe, light, half);
  sum = mul_add(s.diffuse, entering * n_dot_l * all(1 / kPi), sum);
  sum = mul_add(s.diffuse_behind, shares.body * saturate(hn::Neg(cosine)) * all(1 / kPi), sum);
  if (material.transmission > 0) {
    // A thin wall passes a light from behind as it would reflect its mirror image.
    const F3 image = mul_add(s.lobe.normal, cosine * all(-2), light);
    sum = mul_add(s.clear, shares.body * ggx_response(s.lobe, image, normalize(view + image)), sum);
  }
  if (has_sheen(material)) {
    const F lobe = sheen_distribution(dot(s.lobe.normal, half), s.sheen_roughness * s.sheen_roughness) *
                   sheen_visibility(n_dot_l, s.lobe.n_dot_v);
    sum = mul_add(s.sheen, lobe * n_dot_l, sum * shares.under_sheen);
  }
  if (material.clearcoat > 0) sum = mix(sum, grey(ggx_response(s.coat_lobe, light, half)), shares.coat);
  return sum;
}

}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
