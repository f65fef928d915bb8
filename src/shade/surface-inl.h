// From a lit fragment's vertices and textures to the surface that light falls on. Compiled once for each target.
#if defined(SHEER_SHADE_SURFACE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_SHADE_SURFACE_INL_H
#undef SHEER_SHADE_SURFACE_INL_H
#else
#define SHEER_SHADE_SURFACE_INL_H
#endif

#include <algorithm>

#include "shade/base_color-inl.h"
#include "shade/brdf-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {

/// A batch's points, and every texture sampled there.
struct Batch {
  const Job& job;
  const Fragments& fragments;
  const Points& points;
  std::array<const texture::Texels*, kSlotCount> texels;  // null where the input is constant

  HWY_INLINE F4 input(Slot slot, int i) const {
    const texture::Texels* sampled = texels[static_cast<int>(slot)];
    return sampled != nullptr ? load_texel(*sampled, i) : all4(job.program->input(slot).constant);
  }
};

/// In view space. Directions have length 1, and the normal is on the side that is seen.
struct Shape {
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
};

/// The optional layers hold nothing unless the material has them.
struct Surface {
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

HWY_INLINE F3 transform(const glm::mat3& m, const F3& v) {
  return mul_add(all(m[0]), v.x, mul_add(all(m[1]), v.y, all(m[2]) * v.z));
}

HWY_INLINE F3 towards_camera(const Frame& frame, const Fragments& fragments, int i) {
  if (frame.orthographic) return all({0, 0, 1});
  const F x =
      load(&fragments.x[i]) + all(static_cast<float>(fragments.tile_left) - 0.5F * static_cast<float>(frame.width));
  const F y =
      load(&fragments.y[i]) + all(static_cast<float>(fragments.tile_top) - 0.5F * static_cast<float>(frame.height));
  return normalize({x * all(-frame.pixel_size), y * all(frame.pixel_size), all(1)});
}

HWY_INLINE F side_of(const Fragments& fragments, int i) {
  const std::uint32_t* triangles = &fragments.triangle[i];
  if (all_alike(triangles)) return all(fragments.triangles[triangles[0]].back_facing ? -1 : 1);
  static_assert(offsetof(raster::TileTriangle, back_facing) >= 15);
  const auto* ending_in_flag = reinterpret_cast<const char*>(&fragments.triangles->back_facing) - 15;
  const I flag = hn::ShiftRight<24>(bits_of(load_records<sizeof(raster::TileTriangle)>(ending_in_flag, triangles).w));
  return hn::NegMulAdd(to_float(flag), all(2), all(1));
}

/// The normal is still the front's.
HWY_INLINE Shape find_shape(const Batch& batch, int i, bool with_position) {
  const scene::Geometry& geometry = *batch.job.geometry;
  const Placement& placement = *batch.job.placement;
  const Points& points = batch.points;
  const F w1 = load(&points.w1[i]), w2 = load(&points.w2[i]);
  Shape shape{grey(all(0)), towards_camera(*batch.job.frame, batch.fragments, i), grey(all(0)),
              side_of(batch.fragments, i), all(0)};
  F3 normal = grey(all(0));
  if (!geometry.normals.empty()) {
    const Corners normals = fetch_corners(geometry.normals, points, i);
    normal = xyz(normals.at(w1, w2));
    const F3 across = xyz(normals.change(load(&points.dw1_dx[i]), load(&points.dw2_dx[i])));
    const F3 down = xyz(normals.change(load(&points.dw1_dy[i]), load(&points.dw2_dy[i])));
    shape.spread = clamp((dot(across, across) + dot(down, down)) / dot(normal, normal) * all(0.125F), 0, 0.1F);
  }
  const M has_normal = dot(normal, normal) > all(1e-20F);
  if (with_position || !every(has_normal)) {
    const Corners positions = fetch_corners(geometry.positions, points, i);
    shape.position = transform(glm::mat3(placement.view_from_object), xyz(positions.at(w1, w2))) +
                     all(placement.view_from_object[3]);
    if (!every(has_normal))
      normal = select(has_normal, normal, cross(normalize(xyz(positions.to1)), normalize(xyz(positions.to2))));
  }
  shape.normal = normalize(transform(placement.turn_normal, normal));
  return shape;
}

/// The front's normal under a normal map. Tangents that the geometry lacks follow the map's own coordinates.
HWY_INLINE F3 mapped_normal(const Batch& batch, int i, const F3& normal, Slot slot, float scale) {
  const scene::TextureUse* use = batch.job.program->input(slot).use;
  if (use == nullptr) return normal;
  const scene::Geometry& geometry = *batch.job.geometry;
  const Placement& placement = *batch.job.placement;
  F3 tangent;
  F handedness;
  if (!geometry.tangents.empty()) {
    const F4 given =
        fetch_corners(geometry.tangents, batch.points, i).at(load(&batch.points.w1[i]), load(&batch.points.w2[i]));
    tangent = transform(placement.turn_tangent, xyz(given));
    handedness = given.w * all(placement.handedness);
  } else {
    const Corners p = fetch_corners(geometry.positions, batch.points, i),
                  uv = fetch_uv_corners(geometry, *use, batch.points, i);
    const F area = hn::MulSub(uv.to1.x, uv.to2.y, uv.to2.x * uv.to1.y);
    const F3 along_u = normalize(xyz(p.to1) * uv.to2.y - xyz(p.to2) * uv.to1.y) * hn::CopySign(all(1), area);
    tangent = transform(placement.turn_tangent, along_u);
    // v runs down the picture and the map's y up, so an unmirrored triangle has a negative area.
    handedness = area * all(-placement.handedness);
  }
  tangent = normalize(tangent - normal * dot(normal, tangent));
  const F3 bitangent = cross(normal, tangent) * hn::CopySign(all(1), handedness);
  const F3 bump = mul_add(xyz(batch.input(slot, i)), all(2), grey(all(-1)));
  return normalize(mul_add(tangent, bump.x * all(scale), mul_add(bitangent, bump.y * all(scale), normal * bump.z)));
}

HWY_INLINE Lobe make_lobe(const Shape& shape, const F3& front_normal, F roughness) {
  // Smooth and mapped normals can face away from a camera that sees their triangle.
  constexpr float kLeastCosine = 0.01F;
  F3 normal = front_normal * shape.side;
  const F lack = at_least(all(kLeastCosine) - dot(normal, shape.view), all(0));
  normal = normalize(mul_add(shape.view, lack, normal));
  roughness = clamp(roughness, kLeastRoughness, 1);
  const F alpha = roughness * roughness, alpha_squared = hn::Min(hn::MulAdd(alpha, alpha, shape.spread), all(1));
  return {normal, clamp(dot(normal, shape.view), kLeastCosine / 2, 1), hn::Sqrt(hn::Sqrt(alpha_squared)),
          alpha_squared};
}

HWY_INLINE F3 at_most_white(const F3& color) { return {saturate(color.x), saturate(color.y), saturate(color.z)}; }

/// Sets the base layer's reflectances, and returns its roughness.
HWY_INLINE F read_reflectance(const Batch& batch, int i, Surface& surface) {
  const scene::Material& material = batch.job.program->material;
  if (material.specular_glossiness) {
    const F4 texel = batch.input(Slot::specular_glossiness, i);
    surface.metallic = all(0);
    surface.dielectric_f0 = at_most_white(xyz(texel) * all(material.specular_color));
    surface.dielectric_f90 = all(1);
    return hn::NegMulAdd(texel.w, all(material.glossiness), all(1));
  }
  const F4 texel = batch.input(Slot::metallic_roughness, i);
  const float amplitude = (material.ior - 1) / (material.ior + 1);
  const F3 tint = xyz(batch.input(Slot::specular_color, i)) * all(material.specular_color * (amplitude * amplitude));
  surface.metallic = saturate(texel.z * all(material.metallic));
  surface.dielectric_f90 = saturate(batch.input(Slot::specular, i).w * all(material.specular));
  surface.dielectric_f0 = at_most_white(tint) * surface.dielectric_f90;
  return texel.y * all(material.roughness);
}

/// What is left after that far through the volume.
HWY_INLINE F3 attenuation(const scene::Material& material, F distance) {
  const auto channel = [&](int c) HWY_ATTR {
    const F rate =
        hn::Log(kF, clamp(all(material.attenuation_color[c]), 1e-30F, 1)) / all(material.attenuation_distance);
    return hn::Exp(kF, at_least(rate * distance, all(-40)));
  };
  return {channel(0), channel(1), channel(2)};
}

/// Shares the light that enters the dielectric among reflection, diffuse transmission and clear transmission.
HWY_INLINE void read_transmission(const Batch& batch, int i, Surface& surface) {
  const scene::Material& material = batch.job.program->material;
  surface.diffuse = surface.base;
  surface.diffuse_behind = surface.clear = grey(all(0));
  surface.thickness = all(0);
  if (material.diffuse_transmission > 0) {
    const F share = saturate(batch.input(Slot::diffuse_transmission, i).w * all(material.diffuse_transmission));
    surface.diffuse = surface.base * (all(1) - share);
    surface.diffuse_behind =
        xyz(batch.input(Slot::diffuse_transmission_color, i)) * all(material.diffuse_transmission_color) * share;
  }
  if (!batch.job.program->glass) return;
  const F share = saturate(batch.input(Slot::transmission, i).x * all(material.transmission));
  surface.diffuse = surface.diffuse * (all(1) - share);
  surface.diffuse_behind = surface.diffuse_behind * (all(1) - share);
  surface.clear = at_most_white(surface.base) * share;
  surface.thickness = batch.input(Slot::thickness, i).y * all(material.thickness * batch.job.placement->scale);
  if (material.thickness > 0 && material.attenuation_distance > 0 && std::isfinite(material.attenuation_distance)) {
    surface.clear = surface.clear * attenuation(material, surface.thickness);
  }
}

HWY_INLINE bool has_sheen(const scene::Material& material) { return material.sheen_color != glm::vec3(0); }

HWY_INLINE void read_surface(const Batch& batch, int i, const Shape& shape, const F3& base, Surface& surface) {
  const scene::Material& material = batch.job.program->material;
  surface.base = base;
  const F roughness = read_reflectance(batch, i, surface);
  surface.lobe =
      make_lobe(shape, mapped_normal(batch, i, shape.normal, Slot::normal, material.normal_scale), roughness);
  read_transmission(batch, i, surface);
  surface.occlusion = mix(all(1), batch.input(Slot::occlusion, i).x, all(material.occlusion_strength));
  surface.emissive = xyz(batch.input(Slot::emissive, i)) * all(material.emissive);
  if (material.clearcoat > 0) {
    const F3 normal = mapped_normal(batch, i, shape.normal, Slot::clearcoat_normal, material.clearcoat_normal_scale);
    surface.coat_lobe =
        make_lobe(shape, normal, batch.input(Slot::clearcoat_roughness, i).y * all(material.clearcoat_roughness));
    surface.coat = saturate(batch.input(Slot::clearcoat, i).x * all(material.clearcoat));
  }
  if (has_sheen(material)) {
    surface.sheen = at_most_white(xyz(batch.input(Slot::sheen_color, i)) * all(material.sheen_color));
    surface.sheen_roughness =
        clamp(batch.input(Slot::sheen_roughness, i).w * all(material.sheen_roughness), kLeastSheenRoughness, 1);
  }
}

}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
