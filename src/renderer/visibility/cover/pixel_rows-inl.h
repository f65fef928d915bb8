// Loops over the pixels of a mask, a vector at a time.
#if defined(SHEER_VISIBILITY_PIXEL_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_PIXEL_ROWS_INL_H
#undef SHEER_VISIBILITY_PIXEL_ROWS_INL_H
#else
#define SHEER_VISIBILITY_PIXEL_ROWS_INL_H
#endif

#include <array>
#include <cstring>

#include "renderer/raster/mask-inl.h"
#include "renderer/visibility/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

HWY_INLINE Bits pixels_of(PixelBox box) { return rectangle(box.left, box.top, box.right, box.bottom); }

/// The lanes of the vector of pixels that starts at pixel `at`, which are set in `mask`.
template <class Tag>
HWY_INLINE hn::Mask<Tag> lanes_in(Tag d, const Mask& mask, unsigned at) {
  const auto row = static_cast<std::uint16_t>(mask.rows[at / kTileSide] >> at % kTileSide);
  std::array<std::uint8_t, 8> bits{};
  std::memcpy(bits.data(), &row, sizeof row);
  return hn::LoadMaskBits(d, bits.data());
}

/// Sets those lanes in `mask`.
template <class Tag>
HWY_INLINE void add_lanes(Tag d, hn::Mask<Tag> lanes, unsigned at, Mask& mask) {
  mask.rows[at / kTileSide] |= lane_bits(d, lanes) << at % kTileSide;
}

/// Calls `visit(at, depth)` for each wide vector of pixels that `box` reaches, with the plane's value at their centres.
template <class Visit>
HWY_INLINE void for_each_vector(PixelBox box, const raster::Plane& plane, const Visit& visit) {
  const Wide dy = wide(plane.dy);
  for (unsigned x = box.left / kWideLanes * kWideLanes; x < box.right; x += kWideLanes) {
    const Wide in_first_row = hn::MulAdd(hn::LoadU(kWide, &kPixels.x[x]), wide(plane.dx), wide(plane.origin));
    for (unsigned at = box.top * kTileSide + x; at < box.bottom * unsigned{kTileSide}; at += kTileSide)
      visit(at, hn::MulAdd(wide(kPixels.y[at]), dy, in_first_row));
  }
}

/// Calls `visit(at)` with the first pixel of each run of `kMaxLanes` of which `mask` has any.
template <class Visit>
HWY_INLINE void for_each_run(const Mask& mask, const Visit& visit) {
  static_assert(kMaxLanes == 8, "a run is one byte of the mask");
  std::uint32_t empty = 0;
  for (int p = 0; p < kParts; ++p) {
    std::array<std::uint8_t, 8> bits{};
    const Bytes runs = hn::BitCast(ByteTag(), load(mask).parts[p]);
    hn::StoreMaskBits(ByteTag(), runs == hn::Zero(ByteTag()), bits.data());
    std::uint32_t part = 0;
    std::memcpy(&part, bits.data(), sizeof part);
    empty |= part << 2 * kRowsPerPart * p;
  }
  for (std::uint32_t rest = ~empty; rest != 0; rest &= rest - 1) visit(kMaxLanes * __builtin_ctz(rest));
}

/// The range of depth that a triangle may take in a pixel, from its plane's value at the centre.
class DepthBounds {
 public:
  /// The bounds never leave `range` by more than the tolerance.
  HWY_INLINE DepthBounds(const TriangleDepth& depth, raster::DepthRange range, float deviation)
      : plane_(depth.plane),
        spread_((std::abs(plane_.dx) + std::abs(plane_.dy)) / 2 + deviation + depth.tolerance),
        most_(range.nearest + depth.tolerance),
        least_(range.farthest - depth.tolerance),
        thickness_(2 * depth.tolerance) {}

  /// For a triangle that stands for its surface.
  HWY_INLINE explicit DepthBounds(const TriangleDepth& depth)
      : DepthBounds(depth, depth.patch_range, depth.deviation) {}

  template <class Tag>
  HWY_INLINE hn::Vec<Tag> nearest(Tag d, hn::Vec<Tag> centre) const {
    return hn::Min(hn::Max(centre + hn::Set(d, spread_), hn::Set(d, least_ + thickness_)), hn::Set(d, most_));
  }
  template <class Tag>
  HWY_INLINE hn::Vec<Tag> farthest(Tag d, hn::Vec<Tag> centre) const {
    return hn::Max(hn::Min(centre - hn::Set(d, spread_), hn::Set(d, most_ - thickness_)), hn::Set(d, least_));
  }

  HWY_INLINE raster::DepthRange at(unsigned pixel) const {
    const Four centre = hn::MulAdd(four(kPixels.x[pixel]), four(plane_.dx),
                                   hn::MulAdd(four(kPixels.y[pixel]), four(plane_.dy), four(plane_.origin)));
    return {hn::GetLane(nearest(kFour, centre)), hn::GetLane(farthest(kFour, centre))};
  }

  /// Those of `pixels`, which lie in `box`, where some of the triangle may be at `depths` or in front of them.
  HWY_INLINE Bits reaching(const PerPixel<float>& depths, const Bits& pixels, PixelBox box) const {
    Mask found{};
    for_each_vector(box, plane_, [&](unsigned at, Wide centre) HWY_ATTR {
      add_lanes(kWide, nearest(kWide, centre) >= hn::Load(kWide, &depths[at]), at, found);
    });
    return pixels & load(found);
  }

 private:
  raster::Plane plane_;
  float spread_, most_, least_, thickness_;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
