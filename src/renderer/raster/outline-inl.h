// Sets up a triangle's three edges at once.
#if defined(SHEER_RASTER_OUTLINE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_RASTER_OUTLINE_INL_H
#undef SHEER_RASTER_OUTLINE_INL_H
#else
#define SHEER_RASTER_OUTLINE_INL_H
#endif

#include <cstddef>

#include "renderer/raster/binner.h"
#include "renderer/raster/mask-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::raster::HWY_NAMESPACE {

/// Gives what `set_up_outline` does, bit for bit, with each edge in a lane. That takes a vector of four doubles.
HWY_INLINE void outline_in_lanes(const Corners& c, int tile_x, int tile_y, TileTriangle& out) {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
  const hn::FixedTag<std::int32_t, 4> di;
  const hn::FixedTag<float, 4> df;
  const hn::FixedTag<double, 4> dd;
  using Four = hn::Vec<decltype(di)>;
  const auto pixels = [&](Four subpixels)
                          HWY_ATTR { return hn::ConvertTo(df, subpixels) * hn::Set(df, 1 / kSubpixels); };
  const auto exactly = [&](Four whole) HWY_ATTR { return hn::PromoteTo(dd, whole); };

  constexpr int kTile = kTileSide << kSubpixelBits;
  const Four corner = hn::InterleaveLower(di, hn::Set(di, tile_x * kTile), hn::Set(di, tile_y * kTile));
  const auto vertex = [&](int i) HWY_ATTR { return hn::LoadU(di, &c[i]->x) - corner; };
  const Four p = vertex(0), q = vertex(1), r = vertex(2);
  static_assert(offsetof(TileTriangle, bottom) == offsetof(TileTriangle, left) + 12);
  hn::StoreU(pixels(hn::ConcatLowerLower(di, hn::Max(p, hn::Max(q, r)), hn::Min(p, hn::Min(q, r)))), df, &out.left);

  const Four pq = hn::InterleaveLower(di, p, q), rp = hn::InterleaveLower(di, r, p), zero = hn::Zero(di);
  const Four x = hn::ConcatLowerLower(di, rp, pq), y = hn::ConcatUpperUpper(di, rp, pq);
  const Four next_x = hn::Shuffle0321(x), next_y = hn::Shuffle0321(y), step_x = next_x - x, step_y = next_y - y;
  const Four level = hn::VecFromMask(di, hn::Eq(step_y, zero));
  const Four upper_x = hn::IfThenElse(hn::Gt(step_y, zero), x, next_x), upper_y = hn::Min(y, next_y);
  const Four anchor_y = hn::Max(upper_y, zero);
  const auto slope = exactly(hn::AndNot(level, step_x)) / exactly(step_y | level);
  const auto anchor_x = hn::DemoteTo(df, exactly(upper_x) + exactly(anchor_y - upper_y) * slope);
  const Four upwards = hn::BroadcastSignBit(step_y - (step_x & level));
  const Four inside_after = (upwards ^ hn::Set(di, doubled_area(c) > 0 ? 0 : 1)) & hn::Set(di, 1);

  // From a vector for each field to the fields of each edge.
  static_assert(sizeof(Edge) == 24 && offsetof(Edge, top) == 12 && offsetof(Edge, inside_after) == 20);
  const auto store_pairs = [&](std::size_t first_byte, auto first, auto second) HWY_ATTR {
    const hn::FixedTag<std::uint8_t, 8> bytes;
    const auto store_pair = [&](auto pair, Edge& edge) HWY_ATTR {
      hn::StoreU(hn::BitCast(bytes, pair), bytes, reinterpret_cast<std::uint8_t*>(&edge) + first_byte);
    };
    const auto low = hn::InterleaveLower(df, first, second), high = hn::InterleaveUpper(df, first, second);
    store_pair(hn::LowerHalf(low), out.edges[0]);
    store_pair(hn::UpperHalf(hn::Half<decltype(df)>(), low), out.edges[1]);
    store_pair(hn::LowerHalf(high), out.edges[2]);
  };
  store_pairs(offsetof(Edge, x), anchor_x * hn::Set(df, 1 / kSubpixels), pixels(anchor_y));
  store_pairs(offsetof(Edge, dx_dy), hn::DemoteTo(df, slope), pixels(upper_y));
  store_pairs(offsetof(Edge, bottom), pixels(hn::Max(y, next_y)), hn::BitCast(df, inside_after));
#else
  set_up_outline(c, tile_x, tile_y, out);
#endif
}

}  // namespace sheer::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
