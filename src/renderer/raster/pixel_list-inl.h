// Lists a tile's pixels for vector code.
#if defined(SHEER_RASTER_PIXEL_LIST_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_RASTER_PIXEL_LIST_INL_H
#undef SHEER_RASTER_PIXEL_LIST_INL_H
#else
#define SHEER_RASTER_PIXEL_LIST_INL_H
#endif

#include <bit>
#include <cstring>

#include "renderer/raster/mask-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::raster::HWY_NAMESPACE {

/// The points of a mask in order. Lanes past the last hold some pixel or other.
struct PixelList {
  PixelList() = default;
  HWY_INLINE explicit PixelList(const Bits& bits) { list(bits); }

  HWY_INLINE void list(const Bits& bits) {
    const Mask mask = to_mask(bits);
    int end = 0;
    for (unsigned rows = rows_in_use(bits); rows != 0; rows &= rows - 1) {
      const unsigned y = __builtin_ctz(rows);
#pragma GCC unroll 2
      for (unsigned half = 0; half < 2; ++half) {
        const unsigned eight = mask.rows[y] >> 8 * half & 255;
        const std::uint64_t numbers = kPlaces[eight] + (16 * y + 8 * half) * 0x0101010101010101U;
        std::memcpy(&pixels[end], &numbers, sizeof numbers);
        end += std::popcount(eight);
      }
    }
    count = end;
  }

  /// These two give the centres of a vector of the listed pixels, from item `first` on.
  HWY_INLINE F x(int first) const { return to_float(hn::And(numbers(first), splat_int(15))) + splat(0.5F); }
  HWY_INLINE F y(int first) const { return to_float(hn::ShiftRight<4>(numbers(first))) + splat(0.5F); }

  HWY_INLINE I numbers(int first) const {
    return hn::PromoteTo(kI, hn::LoadU(hn::Rebind<std::uint8_t, IntTag>(), &pixels[first]));
  }

  HWY_INLINE const std::uint8_t* begin() const { return pixels.data(); }
  HWY_INLINE const std::uint8_t* end() const { return pixels.data() + count; }

  int count;
  std::array<std::uint8_t, kTilePixels + 16> pixels;

 private:
  // For each value of a byte, this lists the positions of its set bits, one position in each byte of the entry.
  static constexpr auto kPlaces = [] {
    std::array<std::uint64_t, 256> places{};
    for (unsigned byte = 0; byte < 256; ++byte) {
      for (unsigned bit = 8; bit-- > 0;) places[byte] = (byte >> bit & 1) != 0 ? places[byte] << 8 | bit : places[byte];
    }
    return places;
  }();
};

}  // namespace sheer::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
