// Sorts one pixel's fragments from front to back.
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

/// A bound's lowest bits make way for its index, so no two are equal. Returns how many are not occluded.
HWY_INLINE int sort_by_rank(std::span<const Fragment> fragments, float occlusion_depth, SortKey* sorted) {
  alignas(32) std::array<std::int32_t, kMostRanked + 2 * kLanes> keys, ranks;
  const int size = static_cast<int>(fragments.size());
  const std::int32_t index_bits = static_cast<std::int32_t>(~0U >> __builtin_clz(size - 1));
  int count = 0;
  for (int i = 0; i < size; ++i) {
    keys[count] = (std::bit_cast<std::int32_t>(fragments[i].nearest) | index_bits) - i;
    count += fragments[i].nearest >= occlusion_depth;
  }
  rank_keys(keys.data(), count, ranks.data());
  for (int i = 0; i < count; ++i)
    sorted[ranks[i]] = {std::bit_cast<float>(keys[i] | index_bits), static_cast<std::uint32_t>(~keys[i] & index_bits)};
  return count;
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

/// By a few bits at a time, in linear time. Leaves them in `tile.order`.
inline void sort_by_digits(Tile& tile, std::uint32_t count) {
  constexpr int kDigitBits = 9;
  const auto bits = [](const SortKey& place) { return std::bit_cast<std::uint32_t>(place.bound); };
  SortKey *from = tile.unsorted.begin(), *to = tile.order.begin();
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
  if (from != tile.order.begin()) std::copy_n(from, count, to);
}

/// Puts the pixel's fragments in `tile.order`, but for those that are occluded. Bounds may come out a little larger.
HWY_INLINE void sort_front_to_back(Tile& tile, int pixel) {
  const std::span<const Fragment> fragments(tile.fragments[pixel]);
  const float occlusion_depth = tile.occlusion_depths[pixel];
  tile.order.resize(fragments.size());
  SortKey* sorted = tile.order.begin();
  std::uint32_t count = 0;
  if (fragments.size() <= kMostInserted) {
    for (std::uint32_t i = 0; i < fragments.size(); ++i) {
      const float bound = fragments[i].nearest;
      if (bound < occlusion_depth) continue;
      SortKey* at = sorted + count++;
      for (; at != sorted && at[-1].bound < bound; --at) *at = at[-1];
      *at = {bound, i};
    }
    return tile.order.resize(count);
  }
  if (fragments.size() <= kMostRanked) return tile.order.resize(sort_by_rank(fragments, occlusion_depth, sorted));
  tile.unsorted.resize(fragments.size());
  SortKey* unsorted = tile.unsorted.begin();
  for (std::uint32_t i = 0; i < fragments.size(); ++i) {
    unsorted[count] = {fragments[i].nearest, i};
    count += fragments[i].nearest >= occlusion_depth;
  }
  sort_by_digits(tile, count);
  tile.order.resize(count);
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
