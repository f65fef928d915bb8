// The range of depth that a fragment may take.
#if defined(SHEER_VISIBILITY_DEPTH_BOUNDS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_DEPTH_BOUNDS_INL_H
#undef SHEER_VISIBILITY_DEPTH_BOUNDS_INL_H
#else
#define SHEER_VISIBILITY_DEPTH_BOUNDS_INL_H
#endif

#include <cmath>

#include "renderer/raster/pixel_list-inl.h"
#include "renderer/visibility/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Bounds, within each pixel, on the inverse depth of one plane or of two.
class DepthBounds {
 public:
  struct Slab {
    raster::Plane inverse_depth;
    raster::DepthRange range;  // of the whole surface
    float tolerance;
  };

  HWY_INLINE explicit DepthBounds(const Slab& only) : DepthBounds(only, only) {}

  HWY_INLINE DepthBounds(const Slab& a, const Slab& b) {
    const Four sides = lanes_of(1, -1, 1, -1), slack = each(a.tolerance, b.tolerance);
    dx_ = each(a.inverse_depth.dx, b.inverse_depth.dx) * sides,
    dy_ = each(a.inverse_depth.dy, b.inverse_depth.dy) * sides;
    const Four spread = (hn::Abs(dx_) + hn::Abs(dy_)) * four(0.5F);
    origin_ = hn::MulAdd(each(a.inverse_depth.origin, b.inverse_depth.origin), sides, spread + slack);
    const Four ends = lanes_of(a.range.nearest, a.range.farthest, b.range.nearest, b.range.farthest);
    most_ = hn::MulAdd(ends, sides, slack), least_ = hn::MulAdd(hn::Shuffle2301(ends), sides, slack);
  }

  HWY_INLINE raster::DepthRange at(int pixel) const {
    const Four x = four(kPixels.x[pixel]), y = four(kPixels.y[pixel]);
    const Four own = hn::Min(hn::Max(hn::MulAdd(x, dx_, hn::MulAdd(y, dy_, origin_)), least_), most_);
    const Four both = hn::Max(own, hn::Shuffle1032(own));
    return {hn::GetLane(both), -hn::GetLane(hn::Shuffle2301(both))};
  }

 private:
  // The lanes are the nearest of one plane and its farthest negated, and then the same of the other.

  HWY_INLINE static Four each(float a, float b) { return hn::ConcatLowerLower(kFour, four(b), four(a)); }

  Four dx_, dy_, origin_, least_, most_;
};

/// The same of one plane, for each pixel of a list.
struct ListedBounds {
  HWY_INLINE ListedBounds(const DepthBounds::Slab& slab, const PixelList& list) {
    const auto& [dx, dy, origin] = slab.inverse_depth;
    const F spread = splat((std::abs(dx) + std::abs(dy)) / 2), slack = splat(slab.tolerance);
    const F least = splat(slab.range.farthest), most = splat(slab.range.nearest);
    for (int i = 0; i < list.count; i += kLanes) {
      const F centre = hn::MulAdd(list.x(i), splat(dx), hn::MulAdd(list.y(i), splat(dy), splat(origin)));
      hn::Store(hn::Min(hn::Max(centre + spread, least), most) + slack, kF, &nearest[i]);
      hn::Store(hn::Min(hn::Max(centre - spread, least), most) - slack, kF, &farthest[i]);
    }
  }

  alignas(32) std::array<float, kTilePixels> nearest, farthest;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
