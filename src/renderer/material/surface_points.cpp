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
