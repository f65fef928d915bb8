#include "renderer/raster/project_vectors.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/raster/project_vectors.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sheer::raster::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

#if HWY_HAVE_FLOAT64
std::size_t project_simd(const ViewVolume& volume, const Transform& transform, const glm::vec3* positions,
                         std::size_t count, ScreenVertex* out) {
  const hn::ScalableTag<double> d;
  const hn::Rebind<float, decltype(d)> floats;
  const hn::Rebind<std::int32_t, decltype(d)> integers;
  const auto all = [&](double value) HWY_ATTR { return hn::Set(d, value); };
  std::size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
    hn::Vec<decltype(floats)> own_x, own_y, own_z;
    hn::LoadInterleaved3(floats, &positions[i].x, own_x, own_y, own_z);
    const auto row = [&](const glm::dvec4& r) HWY_ATTR {
      return all(r.x) * hn::PromoteTo(d, own_x) + all(r.y) * hn::PromoteTo(d, own_y) +
             all(r.z) * hn::PromoteTo(d, own_z) + all(r.w);
    };
    const auto x = row(transform.x), y = row(transform.y), z = row(transform.distance);
    const auto w = volume.orthographic ? all(1) : z, scale = all(1) / w;
    const auto snap = [&](auto coordinate) HWY_ATTR {
      const auto pixels = coordinate * scale;
      // A NaN ends at the upper bound.
      const auto inside =
          hn::Max(hn::IfThenElse(pixels < all(kGuardPixels), pixels, all(kGuardPixels)), all(-kGuardPixels));
      return hn::DemoteTo(integers, inside * all(kSubpixels) + all(kRounder) - all(kRounder));
    };
    const auto bit = [&](auto condition, Beyond value) HWY_ATTR { return hn::IfThenElseZero(condition, all(value)); };
    const auto guard = all(kGuardPixels) * w;
    const auto beyond = bit(x < all(0), kLeft) + bit(x > all(volume.width) * w, kRight) + bit(y < all(0), kTop) +
                        bit(y > all(volume.height) * w, kBottom) + bit(z < all(volume.near), kNear) +
                        bit(z > all(volume.far), kFar) + bit(hn::Or(hn::Abs(x) > guard, hn::Abs(y) > guard), kGuard) +
                        bit(hn::Not(hn::IsFinite(x + y + z)), kNotFinite);
    const auto inverse_depth = hn::DemoteTo(floats, volume.orthographic ? all(volume.behind) - z : scale);
    hn::StoreInterleaved4(snap(x), snap(y), hn::BitCast(integers, inverse_depth), hn::DemoteTo(integers, beyond),
                          integers, &out[i].x);
  }
  return i;
}
#else
std::size_t project_simd(const ViewVolume&, const Transform&, const glm::vec3*, std::size_t, ScreenVertex*) {
  return 0;
}
#endif

}  // namespace sheer::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::raster {

HWY_EXPORT(project_simd);

std::size_t project_vectors(const ViewVolume& volume, const Transform& transform, const glm::vec3* positions,
                            std::size_t count, ScreenVertex* out) {
  return HWY_DYNAMIC_DISPATCH(project_simd)(volume, transform, positions, count, out);
}

}  // namespace sheer::raster
#endif
