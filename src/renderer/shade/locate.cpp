#define SHEER_WIDE_LANES
#include "renderer/shade/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/shade/locate.cpp"
#include <hwy/foreach_target.h>

#include "renderer/shade/interpolate-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shade::HWY_NAMESPACE {
namespace {

/// A whole triangle has the variance of a box that spans this much of a weight.
constexpr float kWholeTriangle = 0.8165F;

/// How much the weights of vertices 1 and 2 change along one side of a footprint.
struct Side {
  F dw1, dw2;

  HWY_INLINE F span() const { return hn::Max(hn::Max(hn::Abs(dw1), hn::Abs(dw2)), hn::Abs(dw1 + dw2)); }
};

/// Shortens one side of a point's footprint so that it spans no more than `most` of a weight.
HWY_INLINE void store_side(const Side& side, F most, float* to1, float* to2) {
  const F scale = at_most(most / side.span(), splat(1));
  store(side.dw1 * scale, to1), store(side.dw2 * scale, to2);
}

/// What a sliver covers of a pixel is long and thin, and not a square. Where the triangle is narrower than a pixel,
/// this turns the square of that `side` along the triangle's longest edge, and stretches it without changing its area.
/// It returns those lanes, in which `across` is then the thin side.
HWY_INLINE M stretch_along_slivers(F side, Side& across, Side& down) {
  const auto squared = [](F x, F y) HWY_ATTR { return hn::MulAdd(x, x, y * y); };
  // The weight that changes fastest is that of the vertex opposite the longest edge.
  F x = across.dw1 + across.dw2, y = down.dw1 + down.dw2;
  for (const auto& [other_x, other_y] : {Side{across.dw1, down.dw1}, Side{across.dw2, down.dw2}}) {
    const M is_faster = squared(other_x, other_y) > squared(x, y);
    x = hn::IfThenElse(is_faster, other_x, x), y = hn::IfThenElse(is_faster, other_y, y);
  }
  const M is_sliver = hn::And(side > splat(0), squared(x, y) > side * side);
  if (!any(is_sliver)) return is_sliver;
  const F unit = splat(1) / hn::Sqrt(squared(x, y));
  const auto towards = [&](F dx, F dy) HWY_ATTR {
    return Side{hn::MulAdd(across.dw1, dx, down.dw1 * dy) * unit, hn::MulAdd(across.dw2, dx, down.dw2 * dy) * unit};
  };
  const Side thin = towards(x, y), wide = towards(y, hn::Neg(x));
  const F stretch = at_least(hn::Min(splat(1) / side, splat(kWholeTriangle) / wide.span()), splat(1));
  across = {hn::IfThenElse(is_sliver, thin.dw1 / stretch, across.dw1),
            hn::IfThenElse(is_sliver, thin.dw2 / stretch, across.dw2)};
  down = {hn::IfThenElse(is_sliver, wide.dw1 * stretch, down.dw1),
          hn::IfThenElse(is_sliver, wide.dw2 * stretch, down.dw2)};
  return is_sliver;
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
    Side across{hn::NegMulAdd(w1, t.denominator.dx, t.weight1.dx) * scale,
                hn::NegMulAdd(w2, t.denominator.dx, t.weight2.dx) * scale};
    Side down{hn::NegMulAdd(w1, t.denominator.dy, t.weight1.dy) * scale,
              hn::NegMulAdd(w2, t.denominator.dy, t.weight2.dy) * scale};
    if (every(stands_in)) {
      store(across.dw1, &points.dw1_dx[i]), store(across.dw2, &points.dw2_dx[i]);
      store(down.dw1, &points.dw1_dy[i]), store(down.dw2, &points.dw2_dy[i]);
    } else {
      const M is_sliver = stretch_along_slivers(hn::IfThenElseZero(side < splat(1), side), across, down);
      // A footprint stays within its triangle, unless that stands for its neighbours too. The thin side of a sliver
      // follows from its area, and may cross both triangles of a quad.
      const F most = hn::IfThenElse(stands_in, splat(INFINITY), splat(kWholeTriangle));
      store_side(across, hn::IfThenElse(is_sliver, splat(2), most), &points.dw1_dx[i], &points.dw2_dx[i]);
      store_side(down, most, &points.dw1_dy[i], &points.dw2_dy[i]);
    }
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
