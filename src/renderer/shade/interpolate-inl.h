// From a point in a pixel to the weights of its triangle's vertices.
#if defined(SHEER_SHADE_INTERPOLATE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_SHADE_INTERPOLATE_INL_H
#undef SHEER_SHADE_INTERPOLATE_INL_H
#else
#define SHEER_SHADE_INTERPOLATE_INL_H
#endif

#include "renderer/material/base_color-inl.h"
#include "renderer/shade/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {
inline namespace SHEER_WIDTH {

using namespace material::HWY_NAMESPACE;

/// How far a weight may leave 0 to 1. Large triangles then extend exactly to the centres of the pixels that they
/// touch, and slivers cannot reach far.
inline constexpr float kWeightSlack = 1 / 16.0F;

struct Planes {
  F dx, dy, origin;
  HWY_INLINE F at(F x, F y) const { return hn::MulAdd(dx, x, hn::MulAdd(dy, y, origin)); }
};
HWY_INLINE Planes broadcast(const raster::Plane& plane) {
  return {splat(plane.dx), splat(plane.dy), splat(plane.origin)};
}

/// `raster::Interpolants`, for each lane.
struct Triangles {
  Planes denominator, weight1, weight2;
  I vertex0, vertex1, vertex2;
};

HWY_INLINE Triangles load_triangles(const raster::Fragments& fragments, int i) {
  const std::uint32_t* indices = &fragments.triangle[i];
  if (all_alike(indices)) {
    const raster::Interpolants& one = fragments.triangles[indices[0]].interpolants;
    return {broadcast(one.denominator),
            broadcast(one.weight1),
            broadcast(one.weight2),
            hn::BitCast(kI, hn::Set(kU, one.vertices[0])),
            hn::BitCast(kI, hn::Set(kU, one.vertices[1])),
            hn::BitCast(kI, hn::Set(kU, one.vertices[2]))};
  }
  static_assert(sizeof(raster::Interpolants) == 48 && offsetof(raster::Interpolants, vertices) == 36);
  constexpr std::size_t kStride = sizeof(raster::TileTriangle);
  const auto* bytes = reinterpret_cast<const char*>(&fragments.triangles->interpolants);
  const F4 a = load_records<kStride>(bytes, indices), b = load_records<kStride>(bytes + 16, indices);
  const F4 c = load_records<kStride>(bytes + 32, indices);
  return {{a.x, a.y, a.z}, {a.w, b.x, b.y}, {b.z, b.w, c.x}, bits_of(c.y), bits_of(c.z), bits_of(c.w)};
}

struct Weights {
  F w1, w2;
};

HWY_INLINE Weights keep_near_triangle(F w1, F w2) {
  w1 = clamp(w1, -kWeightSlack, 1 + kWeightSlack), w2 = clamp(w2, -kWeightSlack, 1 + kWeightSlack);
  const F excess = hn::Max(w1 + w2 - splat(1 + kWeightSlack), splat(0)) * splat(0.5F);
  return {w1 - excess, w2 - excess};
}

}  // namespace SHEER_WIDTH
}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
