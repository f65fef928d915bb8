// How much of what lies behind still reaches each sample of a pixel. Included once for each Highway target.
#if defined(SHEER_EXACT_TRANSMITTANCE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_EXACT_TRANSMITTANCE_INL_H
#undef SHEER_EXACT_TRANSMITTANCE_INL_H
#else
#define SHEER_EXACT_TRANSMITTANCE_INL_H
#endif

#include "raster/mask-inl.h"
#include "raster/samples.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::exact::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// One channel's. It is a single number and a mask until a translucent fragment covers only part of the pixel; only
/// then does each sample get a 15-bit grade. Each `pass` returns the fragment's weight.
class Transmittance {
 public:
  HWY_INLINE Transmittance() : open_(all_bits()) {}

  HWY_INLINE float mean() const { return scale_ * share_; }

  /// The samples that nothing opaque covers.
  HWY_INLINE const Bits& open() const { return open_; }

  float at(int column, int row) const {
    if (!graded_) return has(to_mask(open_), column, row) ? scale_ : 0;
    return scale_ * grades_[16 * (15 - column) + row] / kFull;
  }

  HWY_INLINE float pass_whole(float transmits) {
    const float weight = mean();
    scale_ *= transmits;
    return weight;
  }

  HWY_INLINE float pass_opaque(const Bits& samples) {
    const float share =
        graded_ ? dim(samples, 1) : static_cast<float>(count(samples & open_)) * (1.0F / raster::kSamples);
    open_ = without(open_, samples);
    share_ -= share;
    return scale_ * share;
  }

  HWY_INLINE float pass_translucent(const Bits& samples, float transmits) {
    if (!graded_) begin_grades();
    const float absorbs = std::min(std::max(1 - transmits, 0.0F), 1.0F);
    const float share = dim(samples, absorbs);
    share_ -= share * absorbs;
    return scale_ * share;
  }

 private:
  using GradeTag = hn::RebindToSigned<RowTag>;
  static constexpr float kFull = 32767;

  HWY_INLINE void begin_grades() {
    const GradeTag d;
    for (int p = 0; p < kParts; ++p) {
      auto bits = hn::BitCast(d, open_.parts[p]);
#pragma GCC unroll 16
      for (int column = 0; column < 16; ++column, bits += bits) {
        const auto grade = hn::ShiftRight<1>(hn::BitCast(RowTag(), hn::BroadcastSignBit(bits)));
        hn::Store(hn::BitCast(d, grade), d, &grades_[16 * column + p * kRowsPerPart]);
      }
    }
    graded_ = true;
  }

  /// Takes `absorbs` of each of the samples' grades, and returns the share of the pixel that they had before.
  HWY_INLINE float dim(const Bits& samples, float absorbs) {
    const GradeTag d;
    const IntTag sums;
    const auto loss = hn::Set(d, static_cast<std::int16_t>(-static_cast<int>(absorbs * 32768 + 0.5F)));
    Ints sum = hn::Zero(sums), other_sum = hn::Zero(sums);
    for (int p = 0; p < kParts; ++p) {
      auto bits = hn::BitCast(d, samples.parts[p]);
#pragma GCC unroll 16
      for (int column = 0; column < 16; ++column, bits += bits) {
        std::int16_t* at = &grades_[16 * column + p * kRowsPerPart];
        const auto grade = hn::Load(d, at), inside = hn::BroadcastSignBit(bits);
        sum = hn::ReorderWidenMulAccumulate(sums, grade, inside, sum, other_sum);
        hn::Store(grade + hn::MulFixedPoint15(grade, hn::And(inside, loss)), d, at);
      }
    }
    return static_cast<float>(hn::GetLane(hn::SumOfLanes(sums, sum + other_sum))) * (-1 / (kFull * raster::kSamples));
  }

  float scale_ = 1, share_ = 1;
  bool graded_ = false;
  Bits open_;
  // By column from the last one, so that a column's bits reach the sign by doubling the rows.
  alignas(32) std::array<std::int16_t, raster::kSamples> grades_;
};

}  // namespace sheer::exact::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
