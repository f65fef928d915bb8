// From a lit fragment's vertices and textures to the surface that light falls on.
#if defined(SHEER_MATERIAL_INPUTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_MATERIAL_INPUTS_INL_H
#undef SHEER_MATERIAL_INPUTS_INL_H
#else
#define SHEER_MATERIAL_INPUTS_INL_H
#endif

#include "renderer/material/base_color-inl.h"
#include "renderer/material/brdf-inl.h"
#include "renderer/material/thin_film-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::material::HWY_NAMESPACE {
inline namespace SHEER_WIDTH {

/// In view space. Directions have length 1, and the normal is on the side that is seen.
struct LocalGeometry {
  F3 position;  // only if a light or refraction needs it
  F3 view;
  F3 normal;
  F side;    // -1 on a back face, or else 1
  F spread;  // how much the normal's turn across the fragment adds to alpha squared
};

/// A GGX lobe.
struct Lobe {
  F3 normal;
  F n_dot_v;
  F roughness, alpha_squared;

  // Only if it is anisotropic: it is rougher along the tangent.
  bool is_anisotropic = false;
  F3 tangent{};
  F anisotropy{}, tangent_alpha_squared{};
};

/// The optional layers hold nothing unless the material has them.
struct Bsdf {
  Lobe lobe;
  F3 base;
  F metallic;
  F3 dielectric_f0;
  F dielectric_f90;
  F3 diffuse, diffuse_behind;  // the dielectric's albedo for light from in front, and from behind
  F3 clear;                    // and its transmittance
  F thickness;                 // in view space
  F occlusion;
  F3 emissive;
  Lobe coat_lobe;
  F coat;
  F3 sheen;
  F sheen_roughness;
};

/// The normal is still the front's.
HWY_INLINE LocalGeometry local_geometry(const TexturedPoints& textured, int i, const F3& view, F side,
                                        bool with_position) {
  const scene::Geometry& geometry = *textured.binding.geometry;
  const ShadingTransform& to_view = *textured.binding.to_view;
  const SurfacePoints& points = textured.points;
  const F w1 = load(&points.w1[i]), w2 = load(&points.w2[i]);
  LocalGeometry local{grey(splat(0)), view, grey(splat(0)), side, splat(0)};
  F3 normal = grey(splat(0));
  if (!geometry.normals.empty()) {
    const Corners normals = fetch_corners(geometry.normals, points, i);
    normal = xyz(normals.at(w1, w2));
    const F3 across = xyz(normals.change(load(&points.dw1_dx[i]), load(&points.dw2_dx[i])));
    const F3 down = xyz(normals.change(load(&points.dw1_dy[i]), load(&points.dw2_dy[i])));
    local.spread = clamp((dot(across, across) + dot(down, down)) / dot(normal, normal) * splat(0.125F), 0, 0.1F);
  }
  const M has_normal = dot(normal, normal) > splat(1e-20F);
  if (with_position || !every(has_normal)) {
    const Corners positions = fetch_corners(geometry.positions, points, i);
    local.position =
        transform(glm::mat3(to_view.view_from_object), xyz(positions.at(w1, w2))) + splat(to_view.view_from_object[3]);
    if (!every(has_normal))
      normal = select(has_normal, normal, cross(normalize(xyz(positions.to1)), normalize(xyz(positions.to2))));
  }
  local.normal = normalize(transform(to_view.turn_normal, normal));
  return local;
}

/// The front's tangent, and in w its handedness. Tangents that the geometry lacks follow the coordinates of `use`.
HWY_INLINE F4 tangent_of(const TexturedPoints& textured, int i, const F3& normal, const scene::TextureUse& use) {
  const scene::Geometry& geometry = *textured.binding.geometry;
  const ShadingTransform& to_view = *textured.binding.to_view;
  F3 tangent;
  F handedness;
  if (!geometry.tangents.empty()) {
    const F4 given = fetch_corners(geometry.tangents, textured.points, i)
                         .at(load(&textured.points.w1[i]), load(&textured.points.w2[i]));
    tangent = transform(to_view.turn_tangent, xyz(given));
    handedness = given.w * splat(to_view.handedness);
  } else {
    const Corners p = fetch_corners(geometry.positions, textured.points, i),
                  uv = fetch_uv_corners(geometry, use, textured.points, i);
    const F area = hn::MulSub(uv.to1.x, uv.to2.y, uv.to2.x * uv.to1.y);
    const F3 along_u = normalize(xyz(p.to1) * uv.to2.y - xyz(p.to2) * uv.to1.y) * hn::CopySign(splat(1), area);
    tangent = transform(to_view.turn_tangent, along_u);
    // v runs down the picture and the map's y up, so an unmirrored triangle has a negative area.
    handedness = area * splat(-to_view.handedness);
  }
  return join(normalize(tangent - normal * dot(normal, tangent)), hn::CopySign(splat(1), handedness));
}

/// The front's normal under a normal map.
HWY_INLINE F3 mapped_normal(const TexturedPoints& textured, int i, const F3& normal, Slot slot, float scale) {
  const scene::TextureUse* use = textured.binding.compiled->input(slot).use;
  if (use == nullptr) return normal;
  const F4 signed_tangent = tangent_of(textured, i, normal, *use);
  const F3 tangent = xyz(signed_tangent), bitangent = cross(normal, tangent) * signed_tangent.w;
  const F3 bump = mul_add(xyz(textured.input(slot, i)), splat(2), grey(splat(-1)));
  return normalize(mul_add(tangent, bump.x * splat(scale), mul_add(bitangent, bump.y * splat(scale), normal * bump.z)));
}

HWY_INLINE Lobe make_lobe(const LocalGeometry& local, const F3& front_normal, F roughness) {
  // Smooth and mapped normals can face away from a camera that sees their triangle.
  constexpr float kLeastCosine = 0.01F;
  F3 normal = front_normal * local.side;
  const F lack = splat(kLeastCosine) - dot(normal, local.view);
  if (const M faces_away = lack > splat(0); any(faces_away))
    normal = select(faces_away, normalize(mul_add(local.view, lack, normal)), normal);
  roughness = clamp(roughness, kLeastRoughness, 1);
  const F alpha = roughness * roughness, alpha_squared = hn::Min(hn::MulAdd(alpha, alpha, local.spread), splat(1));
  return {normal, clamp(dot(normal, local.view), kLeastCosine / 2, 1), hn::Sqrt(hn::Sqrt(alpha_squared)),
          alpha_squared};
}

HWY_INLINE F3 at_most_white(const F3& color) { return {saturate(color.x), saturate(color.y), saturate(color.z)}; }

/// Sets the base layer's reflectances, and returns its roughness.
HWY_INLINE F read_reflectance(const TexturedPoints& textured, int i, Bsdf& bsdf) {
  const scene::Material& material = textured.binding.compiled->material;
  if (material.specular_glossiness) {
    const F4 texel = textured.input(Slot::specular_glossiness, i);
    bsdf.metallic = splat(0);
    bsdf.dielectric_f0 = at_most_white(xyz(texel) * splat(material.specular_color));
    bsdf.dielectric_f90 = splat(1);
    return hn::NegMulAdd(texel.w, splat(material.glossiness), splat(1));
  }
  const F4 texel = textured.input(Slot::metallic_roughness, i);
  const float amplitude = (material.ior - 1) / (material.ior + 1);
  const F3 tint =
      xyz(textured.input(Slot::specular_color, i)) * splat(material.specular_color * (amplitude * amplitude));
  bsdf.metallic = saturate(texel.z * splat(material.metallic));
  bsdf.dielectric_f90 = saturate(textured.input(Slot::specular, i).w * splat(material.specular));
  bsdf.dielectric_f0 = at_most_white(tint) * bsdf.dielectric_f90;
  return texel.y * splat(material.roughness);
}

/// What is left after that far through the volume.
HWY_INLINE F3 attenuation(const scene::Material& material, F distance) {
  const auto channel = [&](int c) HWY_ATTR {
    const F rate =
        hn::Log(kF, clamp(splat(material.attenuation_color[c]), 1e-30F, 1)) / splat(material.attenuation_distance);
    return hn::Exp(kF, at_least(rate * distance, splat(-40)));
  };
  return {channel(0), channel(1), channel(2)};
}

/// Shares the light that enters the dielectric among reflection, diffuse transmission and clear transmission.
HWY_INLINE void read_transmission(const TexturedPoints& textured, int i, F side, Bsdf& bsdf) {
  const scene::Material& material = textured.binding.compiled->material;
  bsdf.diffuse = bsdf.base;
  bsdf.diffuse_behind = bsdf.clear = grey(splat(0));
  bsdf.thickness = splat(0);
  if (material.diffuse_transmission > 0) {
    const F share = saturate(textured.input(Slot::diffuse_transmission, i).w * splat(material.diffuse_transmission));
    bsdf.diffuse = bsdf.base * (splat(1) - share);
    bsdf.diffuse_behind =
        xyz(textured.input(Slot::diffuse_transmission_color, i)) * splat(material.diffuse_transmission_color) * share;
  }
  if (!textured.binding.compiled->glass) return;
  const F share = saturate(textured.input(Slot::transmission, i).x * splat(material.transmission));
  bsdf.diffuse = bsdf.diffuse * (splat(1) - share);
  bsdf.diffuse_behind = bsdf.diffuse_behind * (splat(1) - share);
  bsdf.clear = at_most_white(bsdf.base) * share;
  bsdf.thickness = textured.input(Slot::thickness, i).y * splat(material.thickness * textured.binding.to_view->scale);
  if (material.thickness > 0 && material.attenuation_distance > 0 && std::isfinite(material.attenuation_distance)) {
    bsdf.clear = bsdf.clear * attenuation(material, bsdf.thickness);
  }
  // The front of a volume has stood for the whole way through it.
  if (material.thickness > 0) bsdf.clear = select(side < splat(0), grey(share), bsdf.clear);
}

HWY_INLINE void read_anisotropy(const TexturedPoints& textured, int i, const F3& front_normal, Lobe& lobe) {
  const scene::Material& material = textured.binding.compiled->material;
  const F3 texel = material.anisotropy_texture ? xyz(textured.input(Slot::anisotropy, i)) : splat({1, 0.5F, 1});
  const F x = texel.x + texel.x - splat(1), y = texel.y + texel.y - splat(1);
  const F cosine = splat(std::cos(material.anisotropy_radians)), sine = splat(std::sin(material.anisotropy_radians));
  const F4 tangent = tangent_of(textured, i, front_normal,
                                material.normal_texture ? material.normal_texture : material.anisotropy_texture);
  const F3 along = mul_add(xyz(tangent), cosine * x - sine * y,
                           cross(front_normal, xyz(tangent)) * (tangent.w * (sine * x + cosine * y)));
  lobe.is_anisotropic = true;
  lobe.tangent = normalize(along - lobe.normal * dot(lobe.normal, along));
  lobe.anisotropy = saturate(texel.z * splat(material.anisotropy)) * dot(lobe.tangent, lobe.tangent);
  const F alpha = mix(hn::Sqrt(lobe.alpha_squared), splat(1), lobe.anisotropy * lobe.anisotropy);
  lobe.tangent_alpha_squared = alpha * alpha;
}

/// After the base colour has gone into the diffuse terms, since from here it is only the metal's f0.
HWY_INLINE void read_iridescence(const TexturedPoints& textured, int i, Bsdf& bsdf) {
  const scene::Material& material = textured.binding.compiled->material;
  const F thickness = mix(splat(material.iridescence_nanometres[0]), splat(material.iridescence_nanometres[1]),
                          textured.input(Slot::iridescence_thickness, i).y);
  const F share = hn::IfThenElseZero(thickness > splat(0),
                                     saturate(textured.input(Slot::iridescence, i).x * splat(material.iridescence)));
  const ThinFilm film(material.iridescence_ior, thickness, bsdf.lobe.n_dot_v);
  bsdf.dielectric_f0 = mix(bsdf.dielectric_f0, film.over(bsdf.dielectric_f0), share);
  bsdf.dielectric_f90 = mix(bsdf.dielectric_f90, splat(1), share);
  bsdf.base = mix(bsdf.base, film.over(bsdf.base), share);
}

HWY_INLINE bool has_sheen(const scene::Material& material) { return Layers(material).sheen; }

HWY_INLINE void read_occlusion_and_emission(const TexturedPoints& textured, int i, Bsdf& bsdf) {
  const scene::Material& material = textured.binding.compiled->material;
  bsdf.occlusion = mix(splat(1), textured.input(Slot::occlusion, i).x, splat(material.occlusion_strength));
  bsdf.emissive = xyz(textured.input(Slot::emissive, i)) * splat(material.emissive);
}

/// What `read_bsdf` gives for a material that `is_core`, in a form from which the compiler can drop the other lobes.
HWY_INLINE Bsdf core_bsdf(const TexturedPoints& textured, int i, const Lobe& lobe, const F3& base) {
  const scene::Material& material = textured.binding.compiled->material;
  const float amplitude = (material.ior - 1) / (material.ior + 1);
  Bsdf bsdf{};
  bsdf.lobe = {lobe.normal, lobe.n_dot_v, lobe.roughness, lobe.alpha_squared};
  bsdf.base = bsdf.diffuse = base;
  bsdf.metallic = saturate(textured.input(Slot::metallic_roughness, i).z * splat(material.metallic));
  bsdf.dielectric_f90 = saturate(splat(material.specular));
  bsdf.dielectric_f0 = grey(saturate(splat(material.specular_color.r * (amplitude * amplitude))) * bsdf.dielectric_f90);
  read_occlusion_and_emission(textured, i, bsdf);
  return bsdf;
}

HWY_INLINE void read_bsdf(const TexturedPoints& textured, int i, const LocalGeometry& local, const F3& base,
                          Bsdf& bsdf) {
  const scene::Material& material = textured.binding.compiled->material;
  bsdf.base = base;
  const F roughness = read_reflectance(textured, i, bsdf);
  bsdf.lobe =
      make_lobe(local, mapped_normal(textured, i, local.normal, Slot::normal, material.normal_scale), roughness);
  read_transmission(textured, i, local.side, bsdf);
  if (material.anisotropy > 0) read_anisotropy(textured, i, local.normal, bsdf.lobe);
  if (material.iridescence > 0) read_iridescence(textured, i, bsdf);
  read_occlusion_and_emission(textured, i, bsdf);
  if (material.clearcoat > 0) {
    const F3 normal = mapped_normal(textured, i, local.normal, Slot::clearcoat_normal, material.clearcoat_normal_scale);
    bsdf.coat_lobe =
        make_lobe(local, normal, textured.input(Slot::clearcoat_roughness, i).y * splat(material.clearcoat_roughness));
    bsdf.coat = saturate(textured.input(Slot::clearcoat, i).x * splat(material.clearcoat));
  }
  if (has_sheen(material)) {
    bsdf.sheen = at_most_white(xyz(textured.input(Slot::sheen_color, i)) * splat(material.sheen_color));
    bsdf.sheen_roughness =
        clamp(textured.input(Slot::sheen_roughness, i).w * splat(material.sheen_roughness), kLeastSheenRoughness, 1);
  }
}

}  // namespace SHEER_WIDTH
}  // namespace sheer::material::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
