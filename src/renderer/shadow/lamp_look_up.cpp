#define SHEER_WIDE_LANES
#include "renderer/shadow/lamp_map.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/shadow/lamp_look_up.cpp"
#include <hwy/foreach_target.h>

#include "renderer/shadow/probe-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shadow::HWY_NAMESPACE {
namespace {

/// A point and its plane, as the lamp sees them.
struct InMap {
  F x, y;  // in texels
  F first_texel_of_face;
  F nearness;          // what is nearer than this casts a shadow on the point
  F slope_x, slope_y;  // of the plane's nearness, for each texel
};

HWY_INLINE InMap project(const LampMap& map, const Receivers& receivers, int i) {
  constexpr float kSteepest = 5, kGrazing = 0.3F;
  const auto vectors = [&](const auto& arrays) HWY_ATTR {
    return F3{load(&arrays[0][i]), load(&arrays[1][i]), load(&arrays[2][i])};
  };
  const bool is_parallel = map.projection == LampMap::Projection::parallel;
  F3 p = transform(map.turn, vectors(receivers.position) - splat(map.origin)),
     n = transform(map.turn, vectors(receivers.normal));
  F cosine = hn::Neg(is_parallel ? n.z : dot(n, normalize(p)));
  if (receivers.lit_from_behind) n = n * hn::CopySign(splat(1), cosine), cosine = hn::Abs(cosine);
  // Where light grazes a smooth surface, its flat facets must not shadow each other (Hanika, "Hacking the Shadow
  // Terminator", 2021).
  const F texel_size =
      (is_parallel ? splat(1) : largest(F3{hn::Abs(p.x), hn::Abs(p.y), hn::Abs(p.z)})) * splat(1 / map.scale);
  const F grazing = saturate(splat(1) - cosine * splat(1 / kGrazing));
  p = mul_add(n,
              hn::MulAdd(load(&receivers.bulge[i]) + texel_size * splat(1.5F), grazing,
                         hn::MulAdd(texel_size, splat(0.5F), splat(map.bias))),
              p);

  F face = splat(0);
  if (map.projection == LampMap::Projection::cube) {
    const M along_x = hn::Abs(p.x) >= hn::Max(hn::Abs(p.y), hn::Abs(p.z)), along_y = hn::Abs(p.y) >= hn::Abs(p.z);
    const auto on_face = [&](const F3& v) HWY_ATTR {
      return select(along_x, {v.y, v.z, v.x}, select(along_y, {v.z, v.x, v.y}, v));
    };
    p = on_face(p), n = on_face(n);
    face = hn::IfThenZeroElse(along_x, hn::IfThenElse(along_y, splat(2), splat(4))) +
           hn::IfThenElseZero(p.z < splat(0), splat(1));
    n.z *= hn::CopySign(splat(1), p.z), p.z = hn::Abs(p.z);
  }
  const F over_w = is_parallel ? splat(1) : splat(1) / at_least(p.z, splat(1e-9F)),
          middle = splat(static_cast<float>(map.side - 1) / 2);
  const F step = over_w * splat(1 / map.scale);  // of nearness, for a distance of one texel along the light
  const F facing = at_most(is_parallel ? n.z : dot(n, p) * over_w, splat(-1e-3F));
  return {hn::MulAdd(p.x * over_w, splat(map.scale), middle),    hn::MulAdd(p.y * over_w, splat(map.scale), middle),
          face * splat(static_cast<float>(map.side * map.side)), is_parallel ? hn::Neg(p.z) : over_w,
          clamp(n.x / facing, -kSteepest, kSteepest) * step,     clamp(n.y / facing, -kSteepest, kSteepest) * step};
}

/// The weights of four texels in a cubic B-spline, at a place from 0 to 1 between the middle two.
HWY_INLINE std::array<F, 4> spline_weights(F t) {
  const F s = splat(1) - t;
  return {s * s * s * splat(1 / 6.0F), polynomial(t, 0.5F, -1.0F, 0.0F, 2 / 3.0F),
          polynomial(s, 0.5F, -1.0F, 0.0F, 2 / 3.0F), t * t * t * splat(1 / 6.0F)};
}

template <int kShift>
HWY_INLINE F optical_depth_of(F packed) {
  const F root = to_float(hn::ShiftRight<kShift>(bits_of(packed)) & splat_int(1023));
  return root * root * splat(LampMap::kMostOpticalDepth / (1023 * 1023));
}

}  // namespace

void look_up_lamp(const LampMap& map, const Receivers& receivers, light::Occlusion::Colors& out) {
  for (int i = 0; i < receivers.count; i += kLanes) {
    const InMap at = project(map, receivers, i);
    const F last = splat(static_cast<float>(map.side - 3));
    const M is_inside = hn::And(hn::And(at.x > splat(1), at.y > splat(1)), hn::And(at.x < last, at.y < last));
    F3 passed = grey(splat(1));
    if (any(is_inside)) {
      const F x = hn::IfThenElse(is_inside, at.x, splat(1)), y = hn::IfThenElse(is_inside, at.y, splat(1));
      const F column = hn::Floor(x), row = hn::Floor(y), right = x - column, down = y - row;
      const I corner =
          nearest_int(row) * splat_int(map.side) + nearest_int(column) + hn::ConvertTo(kI, at.first_texel_of_face);
      const F at_corner = at.nearness - at.slope_x * right - at.slope_y * down;
      // An empty texel holds 0, and must cast no shadow.
      const auto nearness_at = [&](int dx, int dy) HWY_ATTR {
        return at_least(hn::MulAdd(at.slope_x, splat(static_cast<float>(dx)),
                                   hn::MulAdd(at.slope_y, splat(static_cast<float>(dy)), at_corner)),
                        splat(0));
      };

      // Percentage-closer filtering (Reeves and others, 1987) of 4x4 texels.
      const std::array<F, 4> across = spline_weights(right), along = spline_weights(down);
      F hidden = splat(0);
      for (int dy = -1; dy <= 2; ++dy) {
        const F4 texels = load_records<4>(map.opaque.get(), spill(corner + splat_int(dy * map.side - 1)).at.data());
        const auto weight = [&](F texel, int dx)
                                HWY_ATTR { return hn::IfThenElseZero(texel > nearness_at(dx, dy), across[dx + 1]); };
        hidden = hn::MulAdd(weight(texels.x, -1) + weight(texels.y, 0) + weight(texels.z, 1) + weight(texels.w, 2),
                            along[dy + 1], hidden);
      }

      F3 stopped = grey(splat(0));
      for (int k = 0; map.translucent && k < 4; ++k) {
        const int dx = k % 2, dy = k / 2;
        const F4 layers =
            load_records<16>(map.translucent.get(), spill(corner + splat_int(dy * map.side + dx)).at.data());
        const F nearness = nearness_at(dx, dy);
        if (!any(layers.x > nearness)) continue;
        const F share = share_in_front(layers.x - nearness, layers.y - nearness, layers.z);
        const F3 through{attenuated(optical_depth_of<0>(layers.w) * share),
                         attenuated(optical_depth_of<10>(layers.w) * share),
                         attenuated(optical_depth_of<20>(layers.w) * share)};
        stopped = mul_add(grey(splat(1)) - through,
                          (dx == 1 ? right : splat(1) - right) * (dy == 1 ? down : splat(1) - down), stopped);
      }
      passed = select(is_inside, (passed - stopped) * saturate(splat(1) - hidden * splat(1.00001F)), passed);
    }
    store(passed.x, &out[0][i]), store(passed.y, &out[1][i]), store(passed.z, &out[2][i]);
  }
}

}  // namespace sheer::shadow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shadow {

HWY_EXPORT(look_up_lamp);

void LampMap::look_up(const Receivers& receivers, light::Occlusion::Colors& passed) const {
  HWY_DYNAMIC_DISPATCH(look_up_lamp)(*this, receivers, passed);
}

}  // namespace sheer::shadow
#endif
