// Lists a tile's pixels for vector code.
#if defined(SHEER_RASTER_PIXEL_LIST_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_RASTER_PIXEL_LIST_INL_H
#undef SHEER_RASTER_PIXEL_LIST_INL_H
#else
#define SHEER_RASTER_PIXEL_LIST_INL_H
#endif

#include <bit>

#include "raster/mask-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::raster::HWY_NAMESPACE {

/// The points of a mask in order, and then some pixel or other up to a whole vector.
struct PixelList {
  /// Each row must be one run, as those of a convex shape are.
  HWY_INLINE explicit PixelList(const Bits& bits) {
    const hn::Full128<std::uint8_t> bytes;
    const Mask mask = to_mask(bits);
    int end = 0;
    for (unsigned rows = rows_in_use(bits); rows != 0; rows &= rows - 1) {
      const int y = __builtin_ctz(rows);
      const unsigned row = mask.rows[y];
      hn::StoreU(hn::LoadU(bytes, &kNumbers[16 * y + __builtin_ctz(row)]), bytes, &pixels[end]);
      end += std::popcount(row);
    }
    count = end;
  }

  /// Of the centres of a vector of them.
  HWY_INLINE F x(int first) const { return to_float(hn::And(numbers(first), splat_int(15))) + splat(0.5F); }
  HWY_INLINE F y(int first) const { return to_float(hn::ShiftRight<4>(numbers(first))) + splat(0.5F); }

  HWY_INLINE I numbers(int first) const {
    return hn::PromoteTo(kI, hn::LoadU(hn::Rebind<std::uint8_t, IntTag>(), &pixels[first]));
  }

  int count;
  std::array<std::uint8_t, kTilePixels + 16> pixels;

 private:
  static constexpr auto kNumbers = [] {
    std::array<std::uint8_t, kTilePixels + 16> numbers{};
    for (int i = 0; i < kTilePixels; ++i) numbers[i] = static_cast<std::uint8_t>(i);
    return numbers;
  }();
};

}  // namespace sheer::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
