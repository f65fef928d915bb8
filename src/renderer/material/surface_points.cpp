#include "renderer/material/binding.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/material/surface_points.cpp"
#include <hwy/foreach_target.h>

#include "renderer/material/base_color-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::material::HWY_NAMESPACE {

void footprint_vectors(const scene::Geometry& geometry, const scene::TextureUse& use, const SurfacePoints& points,
                       texture::Footprints& out) {
  locate_in_texture(geometry, use, points, out);
}

void opacity_vectors(const Binding& binding, const SurfacePoints& points, BatchArray<float>& opacity) {
  const CompiledMaterial& compiled = *binding.compiled;
  const TexturedPoints textured(binding, points, TexturedPoints::Inputs::base_color);
  for (int i = 0; i < points.count; i += kLanes) {
    F alpha = base_color(compiled, vertex_color(binding, points, i), base_texel(textured, i)).w;
    if (compiled.material.alpha_mode == AlphaMode::mask)
      alpha = hn::IfThenElseZero(alpha >= splat(compiled.alpha_rule.cutoff), splat(1));
    store(alpha * splat(compiled.material.fade * compiled.material.blend_amount), &opacity[i]);
  }
}

}  // namespace sheer::material::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::material {

HWY_EXPORT(footprint_vectors);
HWY_EXPORT(opacity_vectors);

void find_opacity(const Binding& binding, const SurfacePoints& points, BatchArray<float>& opacity) {
  HWY_DYNAMIC_DISPATCH(opacity_vectors)(binding, points, opacity);
}

void find_footprints(const scene::Geometry& geometry, const scene::TextureUse& use, const SurfacePoints& points,
                     texture::Footprints& footprints) {
  HWY_DYNAMIC_DISPATCH(footprint_vectors)(geometry, use, points, footprints);
}

}  // namespace sheer::material
#endif
