// What a tile's opaque fragments hide.
#if defined(SHEER_VISIBILITY_OCCLUSION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_OCCLUSION_INL_H
#undef SHEER_VISIBILITY_OCCLUSION_INL_H
#else
#define SHEER_VISIBILITY_OCCLUSION_INL_H
#endif

#include <algorithm>
#include <limits>

#include "renderer/raster/mask-inl.h"
#include "renderer/visibility/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Keeps each pixel's occlusion depth as opaque fragments come in, roughly from front to back. Fragments that cover
/// parts of a pixel occlude once their masks together are full, as in masked occlusion culling (Hasselgren, Andersson
/// and Akenine-Moeller, 2016).
class Occlusion {
 public:
  explicit Occlusion(Tile& tile) : depths_(tile.occlusion_depths) { depths_.fill(0); }

  HWY_INLINE bool hides(int pixel, float nearest) const { return nearest < depths_[pixel]; }

  /// Those of `pixels` in which some of a plane, raised by `slack`, is not occluded.
  HWY_INLINE Bits unhidden(const Bits& pixels, const raster::Plane& inverse_depth, float slack) const {
    if (!has_occluders_) return pixels;
    Mask open;
    F in_row[kTileSide / kLanes];
    for (int x = 0; x < kTileSide; x += kLanes) {
      in_row[x / kLanes] =
          hn::MulAdd(hn::Load(kF, &kPixels.x[x]), splat(inverse_depth.dx), splat(inverse_depth.at(0, 0.5F) + slack));
    }
    for (int row = 0; row < kTileSide; ++row) {
      unsigned bits = 0;
      const F y = splat(static_cast<float>(row));
#pragma GCC unroll 4
      for (int x = 0; x < kTileSide; x += kLanes) {
        const F occlusion_depth = hn::Load(kF, &depths_[row * kTileSide + x]);
        bits |= lane_bits(kF, hn::Le(occlusion_depth, hn::MulAdd(y, splat(inverse_depth.dy), in_row[x / kLanes]))) << x;
      }
      open.rows[row] = static_cast<std::uint16_t>(bits);
    }
    return pixels & load(open);
  }

  HWY_INLINE void add_whole(int pixel, float farthest) {
    depths_[pixel] = std::max(depths_[pixel], farthest);
    has_occluders_ = true;
  }

  /// Call before `add_part`.
  HWY_INLINE void expect_parts() {
    if (has_cover_) return;
    for (Mask& mask : cover_) store(no_bits(), mask);
    reached_.fill(std::numeric_limits<float>::infinity());
    has_cover_ = has_occluders_ = true;
  }

  /// Returns whether any of it may show.
  HWY_INLINE bool add_part(int pixel, const Bits& samples, raster::DepthRange range) {
    const Bits before = load(cover_[pixel]), after = before | samples;
    const bool adds_cover = !is_empty(before ^ after), in_front = range.nearest >= reached_[pixel];
    store(after, cover_[pixel]);
    reached_[pixel] = std::min(reached_[pixel], choose(adds_cover, range.farthest, reached_[pixel]));
    depths_[pixel] = std::max(depths_[pixel], choose(is_full(after), reached_[pixel], 0));
    return static_cast<bool>(static_cast<int>(adds_cover) | static_cast<int>(in_front));
  }

 private:
  // With no branch, since the conditions are as good as random.
  HWY_INLINE static float choose(bool first, float a, float b) {
    const std::uint32_t mask = -static_cast<std::uint32_t>(first);
    return std::bit_cast<float>((std::bit_cast<std::uint32_t>(a) & mask) | (std::bit_cast<std::uint32_t>(b) & ~mask));
  }

  std::array<float, kTilePixels>& depths_;
  bool has_occluders_ = false, has_cover_ = false;
  std::array<Mask, kTilePixels> cover_;     // by the parts so far
  std::array<float, kTilePixels> reached_;  // the least inverse depth among them
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
