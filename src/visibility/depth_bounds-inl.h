// The range of depth that a fragment may take.
#if defined(SHEER_VISIBILITY_DEPTH_BOUNDS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_DEPTH_BOUNDS_INL_H
#undef SHEER_VISIBILITY_DEPTH_BOUNDS_INL_H
#else
#define SHEER_VISIBILITY_DEPTH_BOUNDS_INL_H
#endif

#include <cmath>

#include "raster/mask-inl.h"
#include "visibility/tile.h"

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

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
