#include "material/binding.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "material/footprints.cpp"
#include <hwy/foreach_target.h>

#include "material/base_color-inl.h"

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

}  // namespace sheer::material::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::material {

HWY_EXPORT(footprint_vectors);

void find_footprints(const scene::Geometry& geometry, const scene::TextureUse& use, const SurfacePoints& points,
                     texture::Footprints& footprints) {
  HWY_DYNAMIC_DISPATCH(footprint_vectors)(geometry, use, points, footprints);
}

}  // namespace sheer::material
#endif
