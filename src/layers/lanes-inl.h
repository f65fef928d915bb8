// Included once for each Highway target.
#if defined(SHEER_LAYERS_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_LAYERS_LANES_INL_H
#undef SHEER_LAYERS_LANES_INL_H
#else
#define SHEER_LAYERS_LANES_INL_H
#endif

#include <hwy/highway.h>

#include "layers/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::layers::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, kGroup>;
using Ints = hn::RebindToSigned<Floats>;
using V = hn::Vec<Floats>;
inline constexpr Floats d;
inline constexpr Ints di;
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(d));

/// A vector of pixels.
struct Rgba {
  V r, g, b, a;
};

HWY_INLINE Rgba load(const Tile::Row& row, int x) {
  return {hn::Load(d, row[0] + x), hn::Load(d, row[1] + x), hn::Load(d, row[2] + x), hn::Load(d, row[3] + x)};
}

HWY_INLINE void store(const Rgba& pixels, Tile::Row& row, int x) {
  hn::Store(pixels.r, d, row[0] + x);
  hn::Store(pixels.g, d, row[1] + x);
  hn::Store(pixels.b, d, row[2] + x);
  hn::Store(pixels.a, d, row[3] + x);
}

HWY_INLINE bool is_opaque(const Tile::Row& row, int x) {
  return hn::AllTrue(d, hn::Load(d, row[3] + x) == hn::Set(d, 1));
}

HWY_INLINE bool is_opaque(const Tile::Row& row) {
  V least = hn::Load(d, row[3]);
#pragma GCC unroll 16
  for (int x = kLanes; x < kTileWidth; x += kLanes) least = hn::Min(least, hn::Load(d, row[3] + x));
  return hn::AllTrue(d, least == hn::Set(d, 1));
}

}  // namespace sheer::layers::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
