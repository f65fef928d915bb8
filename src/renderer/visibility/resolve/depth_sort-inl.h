// Sorts short lists by depth.
#if defined(SHEER_VISIBILITY_DEPTH_SORT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_DEPTH_SORT_INL_H
#undef SHEER_VISIBILITY_DEPTH_SORT_INL_H
#else
#define SHEER_VISIBILITY_DEPTH_SORT_INL_H
#endif

#include <algorithm>
#include <bit>
#include <numeric>

#include "renderer/raster/mask-inl.h"
#include "renderer/visibility/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

// Neighbouring pixels mostly need the same moves, so on a short list the branches of an insertion sort are predicted.
inline constexpr std::size_t kMostInserted = 4;
inline constexpr std::size_t kMostRanked = 160;

/// Counts, for each of some distinct keys, the greater ones. That is quadratic, but in vectors and with no branch to
/// mispredict, which wins on short lists. Both arrays have room for two vectors more.
HWY_INLINE void rank_keys(const std::int32_t* keys, int count, std::int32_t* ranks) {
  const IntTag d;
  for (int first = 0; first < count; first += 2 * kLanes) {
    const I low = hn::LoadU(d, &keys[first]), high = hn::LoadU(d, &keys[first + kLanes]);
    I low_ranks = hn::Zero(d), high_ranks = hn::Zero(d);
#pragma GCC unroll 4
    for (int i = 0; i < count; ++i) {
      const I other = hn::Set(d, keys[i]);
      low_ranks -= hn::VecFromMask(d, hn::Gt(other, low));
      high_ranks -= hn::VecFromMask(d, hn::Gt(other, high));
    }
    hn::Store(low_ranks, d, &ranks[first]);
    hn::Store(high_ranks, d, &ranks[first + kLanes]);
  }
}

/// The lowest bits of each bound make way for its place in the list, so that no two keys are equal.
HWY_INLINE void sort_by_rank(std::span<const SortKey> unsorted, SortKey* sorted) {
  alignas(32) std::array<std::int32_t, kMostRanked + 2 * kLanes> keys, ranks;
  const int count = static_cast<int>(unsorted.size());
  const auto place_bits = static_cast<std::int32_t>(~0U >> __builtin_clz(count - 1));
  for (int i = 0; i < count; ++i) keys[i] = (std::bit_cast<std::int32_t>(unsorted[i].bound) | place_bits) - i;
  rank_keys(keys.data(), count, ranks.data());
  for (int i = 0; i < count; ++i) sorted[ranks[i]] = {std::bit_cast<float>(keys[i] | place_bits), unsorted[i].fragment};
}

/// Sorts each lane by itself, the greatest first: a short list by insertion, and a longer one by Batcher's merge
/// exchange (Knuth, volume 3, algorithm 5.2.2M).
HWY_INLINE void sort_lanes(SampleKeys* keys, std::size_t count) {
  const auto at = [&](std::size_t i) HWY_ATTR { return hn::Load(kI, keys[i].lanes.data()); };
  const auto put = [&](I key, std::size_t i) HWY_ATTR { hn::Store(key, kI, keys[i].lanes.data()); };
  if (count <= 24) {
    for (std::size_t next = 1; next < count; ++next) {
      const I key = at(next);
      I before = splat_int(INT32_MAX);
      for (std::size_t i = 0; i < next; ++i) {
        const I own = at(i);
        put(hn::Max(own, hn::Min(before, key)), i);
        before = own;
      }
      put(hn::Min(before, key), next);
    }
    return;
  }
  const std::size_t top = std::bit_ceil(count) / 2;
  for (std::size_t bit = top; bit > 0; bit /= 2) {
    for (std::size_t span = top, gap = bit, start = 0;; gap = span - bit, span /= 2, start = bit) {
      for (std::size_t i = start; i + gap < count; i = (((i | bit) + 1) & ~bit) | start) {
        const I a = at(i), b = at(i + gap);
        put(hn::Max(a, b), i), put(hn::Min(a, b), i + gap);
      }
      if (span == bit) break;
    }
  }
}

/// A radix sort, which takes linear time.
inline void sort_by_digits(Stack<SortKey>& unsorted, Stack<SortKey>& sorted) {
  const std::size_t count = unsorted.size();
  constexpr int kDigitBits = 9;
  const auto bits = [](const SortKey& place) { return std::bit_cast<std::uint32_t>(place.bound); };
  SortKey *from = unsorted.begin(), *to = sorted.begin();
  std::uint32_t greatest = 0, least = ~0U;
  for (const SortKey& place : std::span(from, count))
    greatest = std::max(greatest, bits(place)), least = std::min(least, bits(place));
  const auto in_order = [](const SortKey& a, const SortKey& b) { return a.bound > b.bound; };
  const int width =
      std::is_sorted(from, from + count, in_order) ? 0 : static_cast<int>(std::bit_width(greatest - least));
  for (int shift = 0; shift < width; shift += kDigitBits, std::swap(from, to)) {
    const auto digit = [&](const SortKey& place) {
      return (greatest - bits(place)) >> shift & ((1 << kDigitBits) - 1);
    };
    std::array<std::uint32_t, 1 << kDigitBits> starts{};
    for (const SortKey& place : std::span(from, count)) ++starts[digit(place)];
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0U);
    for (const SortKey& place : std::span(from, count)) to[starts[digit(place)]++] = place;
  }
  if (from != sorted.begin()) std::copy_n(from, count, to);
}

/// Puts the greatest bound first. Bounds may come out a little larger, and `unsorted` is spoilt.
HWY_INLINE void sort_front_to_back(Stack<SortKey>& unsorted, Stack<SortKey>& sorted) {
  sorted.resize(unsorted.size());
  if (unsorted.size() > kMostRanked) return sort_by_digits(unsorted, sorted);
  if (unsorted.size() > kMostInserted) return sort_by_rank(unsorted, sorted.begin());
  for (std::size_t i = 0; i < unsorted.size(); ++i) {
    SortKey* at = &sorted[i];
    for (; at != sorted.begin() && at[-1].bound < unsorted[i].bound; --at) *at = at[-1];
    *at = unsorted[i];
  }
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
