// Loops over the points of a mask.
#if defined(SHEER_RASTER_MASK_POINTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_RASTER_MASK_POINTS_INL_H
#undef SHEER_RASTER_MASK_POINTS_INL_H
#else
#define SHEER_RASTER_MASK_POINTS_INL_H
#endif

#include <bit>
#include <iterator>

#include "renderer/raster/mask-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::raster::HWY_NAMESPACE {

/// Hands out a mask's points in order. Going from word to word takes no branch, so that a loop over them has a single
/// exit to mispredict.
class MaskPoints {
 public:
  HWY_INLINE explicit MaskPoints(const Bits& bits) {
    const Mask mask = to_mask(bits);
    int used = 0;
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      words_[used] = {word(mask, i), 64 * i};
      count_ += std::popcount(word(mask, i));
      used += word(mask, i) != 0 ? 1 : 0;
    }
    words_[used] = {};
  }

  struct Word {
    std::uint64_t bits;
    int first_point;
  };
  struct Iterator {
    const Word* word;
    std::uint64_t rest;
    int left;

    HWY_INLINE int operator*() const { return word->first_point + __builtin_ctzll(rest); }
    HWY_INLINE void operator++() {
      const std::uint64_t next = word[1].bits;
      rest &= rest - 1;
      const std::uint64_t used_up = rest == 0 ? 1 : 0;
      word += used_up;
      rest |= next & -used_up;
      --left;
    }
    HWY_INLINE bool operator==(std::default_sentinel_t) const { return left == 0; }
  };
  HWY_INLINE Iterator begin() const { return {words_.data(), words_[0].bits, count_}; }
  HWY_INLINE std::default_sentinel_t end() const { return {}; }

 private:
  int count_ = 0;
  std::array<Word, 5> words_;
};

}  // namespace sheer::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
