#define SHEER_WIDE_LANES
#include "renderer/shade/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/shade/locate.cpp"
#include <hwy/foreach_target.h>

#include "renderer/shade/interpolate-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {
namespace {

/// Shortens one side of a point's footprint so that it spans no more than the triangle does, unless the triangle stands
/// for its neighbours too. A whole triangle has the variance of a box that spans `kWholeTriangle` of a weight.
HWY_INLINE void store_side(F dw1, F dw2, M stands_in, float* to1, float* to2) {
  constexpr float kWholeTriangle = 0.8165F;
  const F span = hn::Max(hn::Max(hn::Abs(dw1), hn::Abs(dw2)), hn::Abs(dw1 + dw2));
  const F scale = splat(kWholeTriangle) / at_least(hn::IfThenZeroElse(stands_in, span), splat(kWholeTriangle));
  store(dw1 * scale, to1), store(dw2 * scale, to2);
}

}  // namespace

void locate_vectors(const raster::Fragments& fragments, material::SurfacePoints& points) {
  points.count = fragments.count;
  for (int i = 0; i < fragments.count; i += kLanes) {
    const Triangles t = load_triangles(fragments, i);
    const F x = load(&fragments.x[i]), y = load(&fragments.y[i]);
    const F inverse = splat(1) / t.denominator.at(x, y);
    const auto [w1, w2] = keep_near_triangle(t.weight1.at(x, y) * inverse, t.weight2.at(x, y) * inverse);
    store(w1, &points.w1[i]), store(w2, &points.w2[i]);
    const F side = load(&fragments.side[i]), scale = inverse * hn::Abs(side);
    const M stands_in = side < splat(0);
    store_side(hn::NegMulAdd(w1, t.denominator.dx, t.weight1.dx) * scale,
               hn::NegMulAdd(w2, t.denominator.dx, t.weight2.dx) * scale, stands_in, &points.dw1_dx[i],
               &points.dw2_dx[i]);
    store_side(hn::NegMulAdd(w1, t.denominator.dy, t.weight1.dy) * scale,
               hn::NegMulAdd(w2, t.denominator.dy, t.weight2.dy) * scale, stands_in, &points.dw1_dy[i],
               &points.dw2_dy[i]);
    hn::Store(hn::BitCast(kU, t.vertex0), kU, &points.vertices[0][i]);
    hn::Store(hn::BitCast(kU, t.vertex1), kU, &points.vertices[1][i]);
    hn::Store(hn::BitCast(kU, t.vertex2), kU, &points.vertices[2][i]);
  }
}

}  // namespace sheer::shade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shade {

HWY_EXPORT(locate_vectors);

void locate(const raster::Fragments& fragments, material::SurfacePoints& points) {
  HWY_DYNAMIC_DISPATCH(locate_vectors)(fragments, points);
}

}  // namespace sheer::shade
#endif
