// A fragment's straight colour and alpha before any light, and how a result is written. Compiled once for each target.
#if defined(SHEER_SHADE_BASE_COLOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_SHADE_BASE_COLOR_INL_H
#undef SHEER_SHADE_BASE_COLOR_INL_H
#else
#define SHEER_SHADE_BASE_COLOR_INL_H
#endif

#include "shade/interpolate-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {

HWY_INLINE F4 all4(const glm::vec4& v) { return {all(v.x), all(v.y), all(v.z), all(v.w)}; }

HWY_INLINE F4 load_texel(const texture::Texels& texels, int i) {
  return {load(&texels.r[i]), load(&texels.g[i]), load(&texels.b[i]), load(&texels.a[i])};
}

HWY_INLINE F4 fetch_color(const Job& job, const std::uint32_t* vertices) {
  const F4 color = fetch(job.geometry->colors, vertices);
  return job.program->encoded ? join(srgb_from_linear(xyz(color)), color.w) : color;
}

/// Of a geometry that has colours, and not flat ones.
HWY_INLINE F4 blend_colors(const Job& job, const std::uint32_t* vertex0, const std::uint32_t* vertex1,
                           const std::uint32_t* vertex2, F w1, F w2) {
  const F4 color =
      corners_of(fetch_color(job, vertex0), fetch_color(job, vertex1), fetch_color(job, vertex2)).at(w1, w2);
  return {at_least(color.x, all(0)), at_least(color.y, all(0)), at_least(color.z, all(0)), color.w};
}

HWY_INLINE F4 vertex_color(const Job& job, const Points& points, int i) {
  if (job.geometry->colors.empty()) return all4(glm::vec4(1));
  const auto& [first, second, third] = points.vertices;
  if (job.flat_colors) return fetch_color(job, &first[i]);
  return blend_colors(job, &first[i], &second[i], &third[i], load(&points.w1[i]), load(&points.w2[i]));
}

/// Divides a sample of the base texture by its weight.
HWY_INLINE F4 straighten(const Program& program, const F4& texel) {
  const texture::Mipmap& mipmap = *program.input(Slot::base_color).mipmap;
  if (mipmap.recipe().weighting == texture::Weighting::equal) return texel;
  if (program.additive_texels) {
    // An alpha too small to show carries the light through to the multiplication that follows.
    const F alpha = hn::Max(texel.w, all(1e-7F));
    return join(xyz(texel) * (all(1) / alpha), alpha);
  }
  // Where no texel has a say, the whole texture's colour is better than black.
  const F trace = all(1e-6F);
  return join(mul_add(all(glm::vec3(mipmap.mean())), trace, xyz(texel)) * (all(1) / (texel.w + trace)), texel.w);
}

HWY_INLINE F combine_alphas(scene::AlphaSource source, F of_texture, F of_vertex) {
  using scene::AlphaSource;
  if (HWY_LIKELY(source == AlphaSource::modulate)) return of_texture * of_vertex;
  if (source == AlphaSource::add) return of_texture + of_vertex;
  if (source == AlphaSource::subtract) return of_texture - of_vertex;
  return source == AlphaSource::texture ? of_texture : of_vertex;
}

/// `texel` is straight.
HWY_INLINE F4 base_color(const Program& program, const F4& vertex, const F4& texel) {
  const F3 color = all(glm::vec3(program.base_color)) * xyz(vertex) * xyz(texel);
  if (!program.finish.keeps_alpha) return join(color, all(1));
  F alpha = vertex.w * all(program.base_color.a);
  if (program.input(Slot::base_color).use != nullptr)
    alpha = combine_alphas(program.material.alpha_source, texel.w, alpha);
  return join(color, saturate(alpha * all(program.material.alpha_scale)));
}

HWY_INLINE F4 finished(const Finish& finish, const F4& straight) {
  if (!finish.premultiplies) return straight;
  const F weight = straight.w * all(finish.fade);
  return join(xyz(straight) * weight, weight * all(finish.blend_amount));
}

HWY_INLINE void store_color(const F4& color, Colors& colors, int i) {
  store(color.x, &colors.r[i]), store(color.y, &colors.g[i]), store(color.z, &colors.b[i]),
      store(color.w, &colors.a[i]);
}

}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
