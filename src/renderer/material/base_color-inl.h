// A surface point's textures, its colour and alpha before any light, and how a result is written.
#if defined(SHEER_MATERIAL_BASE_COLOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_MATERIAL_BASE_COLOR_INL_H
#undef SHEER_MATERIAL_BASE_COLOR_INL_H
#else
#define SHEER_MATERIAL_BASE_COLOR_INL_H
#endif

#include "renderer/material/attributes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::material::HWY_NAMESPACE {
inline namespace SHEER_WIDTH {

HWY_INLINE F4 load_texel(const texture::Texels& texels, int i) {
  return {load(&texels.r[i]), load(&texels.g[i]), load(&texels.b[i]), load(&texels.a[i])};
}

HWY_INLINE F4 fetch_color(const Binding& binding, const std::uint32_t* vertices) {
  const F4 color = fetch(binding.geometry->colors, vertices);
  return binding.compiled->encoded ? join(srgb_from_linear(xyz(color)), color.w) : color;
}

/// Of a geometry that has colours, and not flat ones.
HWY_INLINE F4 blend_colors(const Binding& binding, const std::uint32_t* vertex0, const std::uint32_t* vertex1,
                           const std::uint32_t* vertex2, F w1, F w2) {
  const F4 color =
      corners_of(fetch_color(binding, vertex0), fetch_color(binding, vertex1), fetch_color(binding, vertex2))
          .at(w1, w2);
  return {at_least(color.x, splat(0)), at_least(color.y, splat(0)), at_least(color.z, splat(0)), color.w};
}

HWY_INLINE F4 vertex_color(const Binding& binding, const SurfacePoints& points, int i) {
  if (binding.geometry->colors.empty()) return splat4(glm::vec4(1));
  const auto& [first, second, third] = points.vertices;
  if (binding.flat_colors) return fetch_color(binding, &first[i]);
  return blend_colors(binding, &first[i], &second[i], &third[i], load(&points.w1[i]), load(&points.w2[i]));
}

/// Divides a sample of the base texture by its weight.
HWY_INLINE F4 straighten(const CompiledMaterial& compiled, const F4& texel) {
  const texture::Mipmap& mipmap = *compiled.input(Slot::base_color).mipmap;
  if (mipmap.options().weighting == texture::Weighting::equal) return texel;
  if (compiled.additive_texels) {
    // An alpha too small to show carries the light through to the multiplication that follows.
    const F alpha = hn::Max(texel.w, splat(1e-7F));
    return join(xyz(texel) * (splat(1) / alpha), alpha);
  }
  // Where no texel has any weight, the whole texture's colour is better than black.
  const F trace = splat(1e-6F);
  return join(mul_add(splat(glm::vec3(mipmap.mean())), trace, xyz(texel)) * (splat(1) / (texel.w + trace)), texel.w);
}

HWY_INLINE F alpha_of(const AlphaRule& rule, F texel, F vertex) {
  return hn::MulAdd(texel, hn::MulAdd(vertex, splat(rule.product), splat(rule.of_texel)),
                    vertex * splat(rule.of_vertex));
}

/// `texel` is straight.
HWY_INLINE F4 base_color(const CompiledMaterial& compiled, const F4& vertex, const F4& texel) {
  const F3 color = splat(glm::vec3(compiled.base_color)) * xyz(vertex) * xyz(texel);
  if (!compiled.output.keeps_alpha) return join(color, splat(1));
  return join(color, saturate(alpha_of(compiled.alpha_rule, texel.w, vertex.w)));
}

HWY_INLINE void locate_in_texture(const scene::Geometry& geometry, const scene::TextureUse& use,
                                  const SurfacePoints& points, texture::Footprints& out) {
  for (int i = 0; i < points.count; i += kLanes) {
    const Corners uv = fetch_uv_corners(geometry, use, points, i);
    const F4 centre = uv.at(load(&points.w1[i]), load(&points.w2[i]));
    const F4 across = uv.change(load(&points.dw1_dx[i]), load(&points.dw2_dx[i]));
    const F4 down = uv.change(load(&points.dw1_dy[i]), load(&points.dw2_dy[i]));
    store(centre.x, &out.u[i]), store(centre.y, &out.v[i]);
    store(across.x, &out.du_dx[i]), store(across.y, &out.dv_dx[i]);
    store(down.x, &out.du_dy[i]), store(down.y, &out.dv_dy[i]);
  }
}

/// A batch's points, and the material's textures sampled there.
struct TexturedPoints {
  enum class Inputs { all, base_color, normal };

  HWY_INLINE TexturedPoints(const Binding& bound, const SurfacePoints& batch, Inputs wanted = Inputs::all)
      : binding(bound), points(batch) {
    if (wanted == Inputs::base_color && !binding.compiled->input(Slot::base_color).mipmap) return;
    texture::Footprints footprints;
    if (wanted == Inputs::normal) {
      const Input& map = binding.compiled->input(Slot::normal);
      if (!map.mipmap) return;
      locate_in_texture(*binding.geometry, *map.use, points, footprints);
      texture::sample(*map.mipmap, map.filter, footprints, points.count, samples[map.sample]);
      return;
    }
    texture::Texels* out = samples.data();
    for (const SharedTaps& group : binding.compiled->shared_taps) {
      if (group.has_new_coordinates) locate_in_texture(*binding.geometry, *group.use, points, footprints);
      texture::sample(group.mipmaps, group.filter, footprints, points.count, out);
      if (wanted == Inputs::base_color) break;
      out += group.mipmaps.size();
    }
  }

  HWY_INLINE F4 input(Slot slot, int i) const {
    const Input& source = binding.compiled->input(slot);
    return source.sample >= 0 ? load_texel(samples[source.sample], i) : splat4(source.constant);
  }

  const Binding& binding;
  const SurfacePoints& points;
  std::array<texture::Texels, kSlotCount> samples;
};

/// The base texture's straight colour.
HWY_INLINE F4 base_texel(const TexturedPoints& textured, int i) {
  const CompiledMaterial& compiled = *textured.binding.compiled;
  const F4 texel = textured.input(Slot::base_color, i);
  return compiled.input(Slot::base_color).mipmap ? straighten(compiled, texel) : texel;
}

HWY_INLINE F4 as_output(const OutputRule& output, const F4& straight) {
  if (!output.premultiplies) return straight;
  const F weight = straight.w * splat(output.fade);
  return join(xyz(straight) * weight, weight * splat(output.blend_amount));
}

HWY_INLINE void store_color(const F4& color, Colors& colors, int i) {
  store(color.x, &colors.r[i]), store(color.y, &colors.g[i]), store(color.z, &colors.b[i]),
      store(color.w, &colors.a[i]);
}

}  // namespace SHEER_WIDTH
}  // namespace sheer::material::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
