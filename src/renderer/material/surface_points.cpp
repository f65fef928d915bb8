#include "renderer/material/binding.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/material/surface_points.cpp"
#include <hwy/foreach_target.h>

#include "renderer/material/base_color-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::material::HWY_NAMESPACE {

void footprint_vectors(const scene::Geometry& geometry, const scene::TextureUse& use, const SurfacePoints& points,
                       texture::Footprints& out) {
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

void opacity_vectors(const Binding& binding, const SurfacePoints& points, BatchArray<float>& opacity) {
  const CompiledMaterial& compiled = *binding.compiled;
  static_assert(static_cast<int>(Slot::base_color) == 0);
  texture::Texels base;
  TexturedPoints textured{binding, points, {}};
  sample_inputs(textured, {&base, 1});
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
