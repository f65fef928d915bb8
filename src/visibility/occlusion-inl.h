// What a tile's opaque fragments hide. Included once for each Highway target.
#if defined(SHEER_VISIBILITY_OCCLUSION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_OCCLUSION_INL_H
#undef SHEER_VISIBILITY_OCCLUSION_INL_H
#else
#define SHEER_VISIBILITY_OCCLUSION_INL_H
#endif

#include <algorithm>
#include <limits>

#include "raster/mask-inl.h"
#include "visibility/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Builds the tile's walls as opaque fragments come in, roughly from front to back. Parts of a pixel make a wall once
/// they cover it between them.
class Occlusion {
 public:
  explicit Occlusion(Tile& tile) : walls_(tile.walls) { walls_.fill(0); }

  HWY_INLINE bool hides(int pixel, float nearest) const { return nearest < walls_[pixel]; }

  /// Those of `pixels` in which some of a plane, raised by `slack`, is in front of the wall.
  HWY_INLINE Bits unhidden(const Bits& pixels, const raster::Plane& nearness, float slack) const {
    if (!has_walls_) return pixels;
    Mask open;
    F in_row[kTileSide / kLanes];
    for (int x = 0; x < kTileSide; x += kLanes) {
      in_row[x / kLanes] =
          hn::MulAdd(hn::Load(kF, &kPixels.x[x]), splat(nearness.dx), splat(nearness.at(0, 0.5F) + slack));
    }
    for (int row = 0; row < kTileSide; ++row) {
      unsigned bits = 0;
      const F y = splat(static_cast<float>(row));
#pragma GCC unroll 4
      for (int x = 0; x < kTileSide; x += kLanes) {
        const F wall = hn::Load(kF, &walls_[row * kTileSide + x]);
        bits |= lane_bits(kF, hn::Le(wall, hn::MulAdd(y, splat(nearness.dy), in_row[x / kLanes]))) << x;
      }
      open.rows[row] = static_cast<std::uint16_t>(bits);
    }
    return pixels & load(open);
  }

  HWY_INLINE void add_whole(int pixel, float farthest) {
    walls_[pixel] = std::max(walls_[pixel], farthest);
    has_walls_ = true;
  }

  /// Call before `add_part`.
  HWY_INLINE void expect_parts() {
    if (has_cover_) return;
    for (Mask& mask : cover_) store(no_bits(), mask);
    reached_.fill(std::numeric_limits<float>::infinity());
    has_cover_ = has_walls_ = true;
  }

  /// Returns whether any of it may show.
  HWY_INLINE bool add_part(int pixel, const Bits& samples, raster::NearnessRange range) {
    const Bits before = load(cover_[pixel]), after = before | samples;
    const bool adds_cover = !is_empty(before ^ after), in_front = range.nearest >= reached_[pixel];
    store(after, cover_[pixel]);
    reached_[pixel] = std::min(reached_[pixel], choose(adds_cover, range.farthest, reached_[pixel]));
    walls_[pixel] = std::max(walls_[pixel], choose(is_full(after), reached_[pixel], 0));
    return static_cast<bool>(static_cast<int>(adds_cover) | static_cast<int>(in_front));
  }

 private:
  // With no branch, since the conditions are as good as random.
  HWY_INLINE static float choose(bool first, float a, float b) {
    const std::uint32_t mask = -static_cast<std::uint32_t>(first);
    return std::bit_cast<float>((std::bit_cast<std::uint32_t>(a) & mask) | (std::bit_cast<std::uint32_t>(b) & ~mask));
  }

  std::array<float, kTilePixels>& walls_;
  bool has_walls_ = false, has_cover_ = false;
  std::array<Mask, kTilePixels> cover_;     // by the parts so far
  std::array<float, kTilePixels> reached_;  // a nearness that they all have
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
