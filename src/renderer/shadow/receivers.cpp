#define SHEER_WIDE_LANES
#include "renderer/shadow/receivers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/shadow/receivers.cpp"
#include <hwy/foreach_target.h>

#include "renderer/material/attributes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shadow::HWY_NAMESPACE {

using namespace material::HWY_NAMESPACE;

void place_receivers(const material::Binding& binding, const material::SurfacePoints& points,
                     const glm::mat4x3& placement, glm::vec4 eye, bool with_bulge, Receivers& out) {
  const scene::Geometry& geometry = *binding.geometry;
  const glm::mat3 turn(placement), turn_normal = with_bulge ? glm::transpose(glm::inverse(turn)) : turn;
  for (int i = 0; i < points.count; i += kLanes) {
    const Corners corners = fetch_corners(geometry.positions, points, i);
    // Shading lets a point lie a little outside its triangle, where it might be inside another surface.
    F w1 = saturate(load(&points.w1[i])), w2 = saturate(load(&points.w2[i]));
    const F excess = hn::Max(w1 + w2 - splat(1), splat(0)) * splat(0.5F);
    w1 -= excess, w2 -= excess;
    const F3 to1 = transform(turn, xyz(corners.to1)), to2 = transform(turn, xyz(corners.to2));
    const F3 offset = mul_add(to1, w1, to2 * w2);
    const F3 position = transform(turn, xyz(corners.origin)) + splat(placement[3]) + offset;
    F3 normal = normalize(cross(to1, to2));
    normal = normal * hn::CopySign(splat(1), dot(normal, mul_add(position, splat(-eye.w), splat(glm::vec3(eye)))));
    store(position.x, &out.position[0][i]), store(position.y, &out.position[1][i]),
        store(position.z, &out.position[2][i]);
    store(normal.x, &out.normal[0][i]), store(normal.y, &out.normal[1][i]), store(normal.z, &out.normal[2][i]);

    F bulge = splat(0);
    for (int k = 0; with_bulge && !geometry.normals.empty() && k < 3; ++k) {
      const F3 smooth = normalize(transform(turn_normal, xyz(fetch(geometry.normals, &points.vertices[k][i]))));
      const F below = dot(k == 0 ? offset : offset - (k == 1 ? to1 : to2), smooth) * dot(smooth, normal);
      bulge = hn::NegMulAdd(k == 0 ? splat(1) - w1 - w2 : k == 1 ? w1 : w2, at_most(below, splat(0)), bulge);
    }
    store(bulge, &out.bulge[i]);
  }
}

}  // namespace sheer::shadow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shadow {

HWY_EXPORT(place_receivers);

void find_receivers(const material::Binding& binding, const material::SurfacePoints& points,
                    const glm::mat4x3& shadow_space_from_object, glm::vec4 eye, bool with_bulge, Receivers& out) {
  out.count = points.count;
  out.lit_from_behind = binding.compiled->glass || binding.compiled->material.diffuse_transmission > 0;
  HWY_DYNAMIC_DISPATCH(place_receivers)(binding, points, shadow_space_from_object, eye, with_bulge, out);
}

}  // namespace sheer::shadow
#endif
