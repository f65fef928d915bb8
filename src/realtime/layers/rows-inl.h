// Reads and writes a tile's rows, a vector of pixels at a time.
#if defined(SHEER_LAYERS_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_LAYERS_ROWS_INL_H
#undef SHEER_LAYERS_ROWS_INL_H
#else
#define SHEER_LAYERS_ROWS_INL_H
#endif

#include <hwy/highway.h>

#include "base/lanes-inl.h"
#include "realtime/layers/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::layers::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

inline constexpr hn::RebindToSigned<WideTag> kWideInts;
static_assert(kGroup % kWideLanes == 0);

/// A vector of pixels.
struct Rgba {
  Wide r, g, b, a;
};

HWY_INLINE Rgba load(const Tile::Row& row, int x) {
  return {hn::Load(kWide, row[0] + x), hn::Load(kWide, row[1] + x), hn::Load(kWide, row[2] + x),
          hn::Load(kWide, row[3] + x)};
}

HWY_INLINE void store(const Rgba& pixels, Tile::Row& row, int x) {
  hn::Store(pixels.r, kWide, row[0] + x);
  hn::Store(pixels.g, kWide, row[1] + x);
  hn::Store(pixels.b, kWide, row[2] + x);
  hn::Store(pixels.a, kWide, row[3] + x);
}

HWY_INLINE bool is_opaque(const Tile::Row& row, int x) {
  return hn::AllTrue(kWide, hn::Load(kWide, row[3] + x) == wide(1));
}

HWY_INLINE bool is_opaque(const Tile::Row& row) {
  Wide least = hn::Load(kWide, row[3]);
#pragma GCC unroll 16
  for (int x = kWideLanes; x < kTileWidth; x += kWideLanes) least = hn::Min(least, hn::Load(kWide, row[3] + x));
  return hn::AllTrue(kWide, least == wide(1));
}

}  // namespace sheer::layers::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
