// The light that a surface sends to the camera, from the environment and from punctual lights.
#if defined(SHEER_LIGHT_LIGHT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_LIGHT_LIGHT_INL_H
#undef SHEER_LIGHT_LIGHT_INL_H
#else
#define SHEER_LIGHT_LIGHT_INL_H
#endif

#include "renderer/light/view_lighting.h"
#include "renderer/material/bsdf-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::light::HWY_NAMESPACE {
inline namespace SHEER_WIDTH {

using namespace material::HWY_NAMESPACE;

/// The inverse of `octahedron_at`, for a direction in view space, of any length.
struct MapPoint {
  F x, y;
};
HWY_INLINE MapPoint place_in_environment(const ViewLighting& lighting, const F3& in_view) {
  const F3 d = transform(lighting.environment_from_view, in_view);
  const F scale = splat(0.5F) / (hn::Abs(d.x) + hn::Abs(d.y) + hn::Abs(d.z)), x = d.x * scale, z = d.z * scale;
  const M below = d.y < splat(0);
  return {hn::IfThenElse(below, hn::CopySign(splat(0.5F) - hn::Abs(z), x), x) + splat(0.5F),
          hn::IfThenElse(below, hn::CopySign(splat(0.5F) - hn::Abs(x), z), z) + splat(0.5F)};
}

/// A bilinear tap of the environment in each lane. Aiming it and reading it are two long chains of dependent steps, so
/// a caller with many vectors does each in a loop of its own.
struct EnvironmentTap {
  /// The level has `side` cells each way, from `first_cell` on.
  HWY_INLINE void aim(F side, F first_cell, const MapPoint& place) {
    const GridCell cell = grid_cell(side, place.x, place.y);
    // The index is doubled, since an address can scale it by 8 but not by 16.
    const F index = hn::MulAdd(cell.row, side, cell.column + first_cell);
    hn::Store(hn::BitCast(kU, nearest_int(index + index)), kU, cells.at.data());
    right = cell.right, down = cell.down;
  }

  Indices cells;
  F right, down;
};

HWY_INLINE F3 read_tap(const Environment& environment, const EnvironmentTap& cell) {
  const F4 words = load_nearby_records<8>(environment.cells().data(), cell.cells.at.data());
  const auto field = [](F word, int mask) HWY_ATTR { return hn::And(bits_of(word), splat_int(mask)); };
  const auto color = [&](F word) HWY_ATTR {
    return F3{to_float(field(word, 0x3FF)), to_float(field(word, 0x3FF << 10)), to_float(field(word, 0x3FF << 20))};
  };
  const I exponent = hn::Or(hn::Or(hn::And(hn::ShiftRight<7>(bits_of(words.x)), splat_int(3 << 23)),
                                   hn::And(hn::ShiftRight<5>(bits_of(words.y)), splat_int(3 << 25))),
                            hn::Or(hn::And(hn::ShiftRight<3>(bits_of(words.z)), splat_int(3 << 27)),
                                   hn::And(hn::ShiftRight<1>(bits_of(words.w)), splat_int(3 << 29))));
  const F unit = hn::BitCast(kF, exponent), lower = unit * cell.down, upper = unit - lower;
  const F upper_right = upper * cell.right, lower_right = lower * cell.right;
  const F3 top = mul_add(color(words.x), upper - upper_right, color(words.y) * upper_right);
  const F3 sum = mul_add(color(words.z), lower - lower_right, mul_add(color(words.w), lower_right, top));
  return {sum.x, sum.y * splat(0x1p-10F), sum.z * splat(0x1p-20F)};
}

HWY_INLINE F3 look_up_level(const Environment& environment, F side, F first_cell, const MapPoint& place) {
  EnvironmentTap tap;
  tap.aim(side, first_cell, place);
  return read_tap(environment, tap);
}

HWY_INLINE void aim_diffuse(const ViewLighting& lighting, const F3& normal, EnvironmentTap& tap) {
  constexpr int kLast = Environment::kLevelCount - 1;
  const Environment& environment = *lighting.environment;
  tap.aim(splat(environment.level_sides()[kLast]), splat(environment.first_cells()[kLast]),
          place_in_environment(lighting, normal));
}

/// Irradiance over pi.
HWY_INLINE F3 diffuse_light(const ViewLighting& lighting, const F3& normal) {
  EnvironmentTap tap;
  aim_diffuse(lighting, normal, tap);
  return read_tap(*lighting.environment, tap);
}

/// Finds the mean radiance under a lobe, between the two levels that are nearest to its roughness.
struct GlossyTaps {
  HWY_INLINE void aim(const ViewLighting& lighting, const F3& direction, F roughness) {
    const Environment& environment = *lighting.environment;
    const MapPoint place = place_in_environment(lighting, direction);
    const auto aim_at = [&](F level, EnvironmentTap& tap) HWY_ATTR {
      const I index = nearest_int(level);
      tap.aim(look_up(environment.level_sides(), index), look_up(environment.first_cells(), index), place);
    };
    const F level = saturate(roughness) * splat(Environment::kLevelCount - 1);
    towards_rougher = level - hn::Floor(level);
    aim_at(hn::Floor(level), sharper), aim_at(hn::Ceil(level), rougher);
  }

  HWY_INLINE F3 read(const Environment& environment) const {
    const F3 light = read_tap(environment, sharper);
    return any(towards_rougher > splat(0)) ? mix(light, read_tap(environment, rougher), towards_rougher) : light;
  }

  EnvironmentTap sharper, rougher;
  F towards_rougher;
};

HWY_INLINE F3 glossy_light(const ViewLighting& lighting, const F3& direction, F roughness) {
  GlossyTaps taps;
  taps.aim(lighting, direction, roughness);
  return taps.read(*lighting.environment);
}

/// An anisotropic lobe mirrors about a normal that is bent across its grooves (McAuley, "Rendering the World of Far Cry
/// 4", 2015).
HWY_INLINE F3 stretched_reflection(const ViewLighting& lighting, const Lobe& lobe, const F3& view) {
  const F3 groove = cross(lobe.normal, lobe.tangent);
  const F straight = splat(1) - lobe.anisotropy * (splat(1) - lobe.roughness);
  const F3 bent =
      normalize(mix(view - groove * dot(groove, view), lobe.normal, straight * straight * straight * straight));
  return glossy_light(lighting,
                      mix(mul_add(bent, splat(2) * dot(bent, view), -view), bent, lobe.roughness * lobe.roughness),
                      lobe.roughness);
}

/// A rough lobe leans from the mirror direction towards the normal. At a roughness of 1 it lies exactly along it.
HWY_INLINE F3 lobe_direction(const Lobe& lobe, const F3& view) {
  const F3 mirrored = mul_add(lobe.normal, lobe.n_dot_v + lobe.n_dot_v, -view);
  return mix(lobe.normal, mirrored, hn::NegMulAdd(lobe.roughness, lobe.roughness, splat(1)));
}

HWY_INLINE F3 reflected_light(const ViewLighting& lighting, const Lobe& lobe, const F3& view) {
  if (lobe.is_anisotropic) return stretched_reflection(lighting, lobe, view);
  return glossy_light(lighting, lobe_direction(lobe, view), lobe.roughness);
}

HWY_INLINE F3 load_colors(const Occlusion::Colors& colors, int i) {
  return {load(&colors[0][i]), load(&colors[1][i]), load(&colors[2][i])};
}

/// What the environment sends to a surface's base layer, before any shadow.
struct BaseLight {
  F3 diffuse, reflected;
};

HWY_INLINE BaseLight base_light(const ViewLighting& lighting, const Lobe& lobe, const F3& view) {
  return {diffuse_light(lighting, lobe.normal), reflected_light(lighting, lobe, view)};
}

/// The environment's light that the surface sends to the camera. `occlusion` may be null, and is read from item `i` on.
HWY_INLINE F3 environment_light(const ViewLighting& lighting, material::Layers layers, const Bsdf& s,
                                const LobeWeights& weights, const F3& view, const BaseLight& base,
                                const Occlusion* occlusion, int i) {
  const F gain = splat(lighting.environment_gain);
  const auto broad = [&](const F3& light) HWY_ATTR {
    if (occlusion == nullptr) return light * gain;
    return mul_add(load_colors(occlusion->bounce, i), splat(1) - load(&occlusion->open[i]),
                   light * load_colors(occlusion->diffuse, i) * gain);
  };
  if (const std::optional<glm::vec3>& ambient = lighting.environment->ambient())
    return mix(s.diffuse, s.base, s.metallic) * broad(splat(*ambient)) * s.occlusion;
  const auto reflected = [&](const Lobe& lobe, const F3& light) HWY_ATTR {
    if (occlusion == nullptr) return light * gain;
    // The rougher the lobe, the more it is shadowed as diffuse light is.
    return mix(mix(load_colors(occlusion->bounce, i), light * gain, load(&occlusion->mirrored[i])), broad(light),
               lobe.roughness);
  };
  F3 body = s.diffuse * broad(base.diffuse);
  if (layers.diffuse_transmission) body = body + s.diffuse_behind * broad(diffuse_light(lighting, -s.lobe.normal));
  F3 sum = mul_add(body, weights.body, weights.specular * reflected(s.lobe, base.reflected));
  if (layers.sheen) {
    // Sheen is a broad lobe at any roughness.
    const F3 mirrored = mul_add(s.lobe.normal, s.lobe.n_dot_v + s.lobe.n_dot_v, -view);
    const F3 light = broad(glossy_light(lighting, mirrored, mix(splat(0.6F), splat(1), s.sheen_roughness)));
    sum = mul_add(s.sheen * light, weights.sheen, sum * weights.under_sheen);
  }
  if (layers.clearcoat)
    sum = mix(sum, reflected(s.coat_lobe, reflected_light(lighting, s.coat_lobe, view)), weights.coat);
  if (occlusion == nullptr) return sum * s.occlusion;
  // The model's own occlusion map only adds what the shadows have not found already.
  return sum * hn::Min((s.occlusion + splat(1e-4F)) / (load(&occlusion->open[i]) + splat(1e-4F)), splat(1));
}

/// One light as a point receives it.
struct Incident {
  F3 direction;  // towards the light
  F strength;    // times the light's colour, it is the illuminance
};

HWY_INLINE Incident incident(const ViewLight& light, const F3& position) {
  if (light.directional) return {splat(light.towards_light), splat(1)};
  const F3 offset = splat(light.position) - position;
  const F squared = at_least(dot(offset, offset), splat(1e-30F));
  const F3 direction = offset * (splat(1) / hn::Sqrt(squared));
  const F reach_squared = squared * splat(light.inverse_range * light.inverse_range);
  const F window = saturate(hn::NegMulAdd(reach_squared, reach_squared, splat(1)));
  const F cone = saturate(
      hn::MulAdd(dot(direction, splat(light.towards_light)), splat(light.cone_scale), splat(light.cone_offset)));
  return {direction, window * cone * cone / squared};
}

}  // namespace SHEER_WIDTH
}  // namespace sheer::light::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
