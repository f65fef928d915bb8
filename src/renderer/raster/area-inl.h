// The exact area that a shape covers of a pixel.
#if defined(SHEER_RASTER_AREA_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_RASTER_AREA_INL_H
#undef SHEER_RASTER_AREA_INL_H
#else
#define SHEER_RASTER_AREA_INL_H
#endif

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <tuple>

#include "renderer/raster/mask-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::raster::HWY_NAMESPACE {

using FourTag = hn::FixedTag<float, 4>;
using Four = hn::Vec<FourTag>;

/// The mean of a value held to [0, 1], as it runs evenly from `from` to `to`.
HWY_INLINE Four mean_of_clamped(Four from, Four to) {
  const FourTag d;
  const Four zero = hn::Zero(d), one = hn::Set(d, 1), least_rise = hn::Set(d, 1e-6F);
  const Four low = hn::Min(from, to), high = hn::Max(from, to), rise = high - low;
  const Four first = hn::Min(hn::Max(low, zero), one), last = hn::Min(hn::Max(high, zero), one);
  const Four sum = (last - first) * (first + last) * hn::Set(d, 0.5F) + (hn::Max(high, one) - hn::Max(low, one));
  return hn::IfThenElse(hn::Lt(rise, least_rise), first, sum / hn::Max(rise, least_rise));
}

/// How much of the pixel whose top left corner is (x, y) the triangle covers. Each edge has a lane.
HWY_INLINE float area_in_pixel(const TileTriangle& triangle, float x, float y) {
  const FourTag d;
  // This transposes the edges, so that each vector holds one field of all three. The fourth lane is an edge of no
  // height, which adds no area.
  static_assert(sizeof(Edge) == 24 && offsetof(Edge, top) == 12 && offsetof(Edge, inside_after) == 20);
  const auto columns = [&](std::size_t first_byte) HWY_ATTR {
    const auto row = [&](int edge) HWY_ATTR {
      const auto* bytes = reinterpret_cast<const std::uint8_t*>(&triangle.edges[edge]) + first_byte;
      return hn::BitCast(d, hn::LoadU(hn::Repartition<std::uint8_t, FourTag>(), bytes));
    };
    const Four a = hn::InterleaveLower(d, row(0), row(2)), b = hn::InterleaveLower(d, row(1), hn::Zero(d));
    const Four c = hn::InterleaveUpper(d, row(0), row(2)), e = hn::InterleaveUpper(d, row(1), hn::Zero(d));
    return std::tuple(hn::InterleaveLower(d, a, b), hn::InterleaveUpper(d, a, b), hn::InterleaveLower(d, c, e),
                      hn::InterleaveUpper(d, c, e));
  };
  const auto [edge_x, edge_y, dx_dy, edge_top] = columns(0);
  const auto [same_dx_dy, same_top, edge_bottom, inside_after] = columns(8);
  const Four sign = hn::BitCast(d, hn::ShiftLeft<31>(hn::BitCast(hn::RebindToUnsigned<FourTag>(), inside_after)));

  const Four top = hn::Max(edge_top, hn::Set(d, y));
  const Four height = hn::Max(hn::Min(edge_bottom, hn::Set(d, y + 1)) - top, hn::Zero(d));
  const Four at_top = edge_x - hn::Set(d, x) + (top - edge_y) * dx_dy;
  const Four to_the_left = height * mean_of_clamped(at_top, at_top + height * dx_dy);
  return hn::GetLane(hn::Max(hn::SumOfLanes(d, hn::Xor(to_the_left, sign)), hn::Zero(d)));
}

/// How much of the pixel at the origin is where `plane` is positive.
HWY_INLINE float area_in_pixel(const Plane& plane) {
  const float a = std::abs(plane.dx), b = std::abs(plane.dy), steep = std::max(a, b), centre = plane.at(0.5F, 0.5F);
  if (2 * std::abs(centre) >= a + b) return centre > 0 ? 1 : 0;
  const float middle = 0.5F + centre / steep, half_rise = std::min(a, b) / steep / 2;
  return hn::GetLane(mean_of_clamped(hn::Set(FourTag(), middle - half_rise), hn::Set(FourTag(), middle + half_rise)));
}

/// The area of the smaller of the two parts into which a line cuts a pixel. The line is where a plane is 0. The plane
/// is given by its value at the pixel's centre and the sizes of its slopes, which must not be huge or tiny.
HWY_INLINE F lesser_area(F centre, F abs_dx, F abs_dy) {
  const F steep = hn::Max(abs_dx, abs_dy) + splat(1e-15F), flat = hn::Min(abs_dx, abs_dy) + splat(1e-15F);
  const F depth = hn::Max(hn::MulSub(steep + flat, splat(0.5F), hn::Abs(centre)), splat(0));
  const F corner = hn::Min(depth, flat);
  return hn::MulAdd(corner * splat(0.5F), corner, (depth - corner) * flat) / (steep * flat);
}

}  // namespace sheer::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
