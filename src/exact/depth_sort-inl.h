// Sorts one pixel's fragments from front to back. Included once for each Highway target.
#if defined(SHEER_EXACT_DEPTH_SORT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_EXACT_DEPTH_SORT_INL_H
#undef SHEER_EXACT_DEPTH_SORT_INL_H
#else
#define SHEER_EXACT_DEPTH_SORT_INL_H
#endif

#include <algorithm>
#include <bit>

#include "exact/tile.h"
#include "raster/mask-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::exact::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

inline constexpr int kMostRanked = 256;

/// Counts, for each place, the places in front of it. That is quadratic, but in vectors and with no branch to
/// mispredict, which wins on short lists. A bound's lowest bits make way for its index, so no two are equal.
HWY_INLINE void sort_by_rank(const Place* places, int count, Place* sorted) {
  const IntTag d;
  alignas(32) std::array<std::int32_t, kMostRanked + 2 * kLanes> keys, ranks;
  const std::int32_t index_bits = static_cast<std::int32_t>(std::bit_ceil(static_cast<unsigned>(count))) - 1;
  for (int i = 0; i < count; ++i) keys[i] = (std::bit_cast<std::int32_t>(places[i].bound) | index_bits) - i;
  hn::StoreU(hn::Zero(d), d, &keys[count]);
  hn::StoreU(hn::Zero(d), d, &keys[count + kLanes]);
  for (int first = 0; first < count; first += 2 * kLanes) {
    const Ints low = hn::Load(d, &keys[first]), high = hn::Load(d, &keys[first + kLanes]);
    Ints low_ranks = hn::Zero(d), high_ranks = hn::Zero(d);
    for (int i = 0; i < count; ++i) {
      const Ints other = hn::Set(d, keys[i]);
      low_ranks -= hn::VecFromMask(d, hn::Gt(other, low));
      high_ranks -= hn::VecFromMask(d, hn::Gt(other, high));
    }
    hn::Store(low_ranks, d, &ranks[first]);
    hn::Store(high_ranks, d, &ranks[first + kLanes]);
  }
  for (int i = 0; i < count; ++i) sorted[ranks[i]] = {std::bit_cast<float>(keys[i] | index_bits), places[i].fragment};
}

/// Bounds are positive, and may come out a little larger.
HWY_INLINE void sort_front_to_back(const Place* places, std::size_t count, Place* sorted) {
  std::size_t in_order = 0;
  for (float last = places[0].bound; in_order < count && places[in_order].bound <= last; ++in_order) {
    last = (sorted[in_order] = places[in_order]).bound;
  }
  if (in_order == count) return;
  if (count <= kMostRanked) return sort_by_rank(places, static_cast<int>(count), sorted);
  std::copy_n(places, count, sorted);
  std::sort(sorted, sorted + count, [](const Place& a, const Place& b) { return a.bound > b.bound; });
}

}  // namespace sheer::exact::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
