// How much of what lies behind still reaches each sample of a pixel.
#if defined(SHEER_VISIBILITY_TRANSMITTANCE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_TRANSMITTANCE_INL_H
#undef SHEER_VISIBILITY_TRANSMITTANCE_INL_H
#else
#define SHEER_VISIBILITY_TRANSMITTANCE_INL_H
#endif

#include <algorithm>
#include <span>

#include "renderer/raster/mask-inl.h"
#include "renderer/raster/samples.h"
#include "renderer/visibility/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// The transmittance of one channel. It is a single number and a mask until a translucent fragment covers only part of
/// the pixel; only then does each sample get its own, in 15 bits.
class Transmittance {
 public:
  /// The most that `attenuate` takes at once.
  static constexpr int kMostParts = 16;

  HWY_INLINE explicit Transmittance(SampleValues& storage) : open_(all_bits()), values_(storage.data()) {}

  HWY_INLINE float mean() const { return scale_ * share_; }

  float at(int column, int row) const {
    if (!per_sample_) return has(to_mask(open_), column, row) ? scale_ : 0;
    return scale_ * values_[start_of(column) + row] * (1 / kFull);
  }

  /// Dims the samples of each partly covering fragment in turn, by what it `absorbs`, from 0 to 1. `shares` gets the
  /// part of the pixel's light that reached each one, for `pass`. The sums of one fragment are a long chain of
  /// dependent steps, so several fragments at once cost little more than one.
  HWY_INLINE void attenuate(std::span<const Mask> parts, const float* absorbs, float* shares) {
    float least = 1;
    for (std::size_t i = 0; i < parts.size(); ++i) least = std::min(least, absorbs[i]);
    if (!per_sample_ && least == 1) {
      for (std::size_t i = 0; i < parts.size(); ++i) shares[i] = block(load(parts[i]));
    } else if (least >= kLeastStrong) {
      attenuate_strongly(parts, absorbs, shares);
    } else {
      for (std::size_t i = 0; i < parts.size(); ++i) shares[i] = attenuate_faintly(load(parts[i]), absorbs[i]);
    }
  }

  /// Returns the next fragment's weight. If it covers the whole pixel, `whole` is 1 and `share` is 0. Otherwise `whole`
  /// is 0, and `share` comes from `attenuate`.
  HWY_INLINE float pass(float whole, float share, float absorbs) {
    const float weight = scale_ * (share + whole * share_);
    scale_ *= 1 - whole * absorbs;
    share_ -= share * absorbs;
    return weight;
  }

 private:
  using ValueTag = hn::RebindToSigned<RowTag>;
  using SignTag = hn::RebindToSigned<ByteTag>;
  using Column = hn::Vec<ValueTag>;
  using Signs = hn::Vec<SignTag>;
  static constexpr float kFull = 32767;
  static constexpr float kLeastStrong = 1.0F / 16;

  // Each column of the left half is stored beside the matching one of the right half, so that one AVX-512 vector holds
  // both.
  static constexpr int start_of(int column) { return 32 * (column % 8) + 16 * (column / 8); }

  HWY_INLINE float block(const Bits& samples) {
    const int blocked = count(samples & open_);
    open_ = without(open_, samples);
    return static_cast<float>(blocked) * (1.0F / raster::kSamples);
  }

  // Copies the bits of columns 0 to 7, or 8 to 15, into both bytes of each row. Each doubling of the result then moves
  // one more column into the sign bit, starting from the last.
  HWY_INLINE static Signs half_of(Rows rows, int half) {
    alignas(16) static constexpr std::uint8_t kBytes[2][16] = {{0, 0, 2, 2, 4, 4, 6, 6, 8, 8, 10, 10, 12, 12, 14, 14},
                                                               {1, 1, 3, 3, 5, 5, 7, 7, 9, 9, 11, 11, 13, 13, 15, 15}};
    return hn::BitCast(SignTag(),
                       hn::TableLookupBytes(hn::BitCast(ByteTag(), rows), hn::LoadDup128(ByteTag(), kBytes[half])));
  }

  HWY_INLINE static Column choose(Signs inside, Column yes, Column no) {
    // Highway 1.0.3 takes it that every x86 target selects by the sign alone, which this one cannot.
    if constexpr (HWY_TARGET == HWY_SSSE3) inside = hn::BroadcastSignBit(inside);
    return hn::BitCast(ValueTag(),
                       hn::IfNegativeThenElse(inside, hn::BitCast(SignTag(), yes), hn::BitCast(SignTag(), no)));
  }

  HWY_INLINE static float total(I sums) { return static_cast<float>(hn::GetLane(hn::SumOfLanes(kI, sums))); }

  HWY_INLINE void begin_per_sample() {
    for (int p = 0; p < kParts; ++p) {
      Column rows = hn::BitCast(ValueTag(), open_.parts[p]);
      std::int16_t* const sample_values = values_ + p * kRowsPerPart;
#pragma GCC unroll 16
      for (int column = 15; column >= 0; --column, rows += rows)
        hn::Store(hn::And(hn::BroadcastSignBit(rows), hn::Set(ValueTag(), 32767)), ValueTag(),
                  sample_values + start_of(column));
    }
    per_sample_ = true;
  }

  template <class Tag, class Columns>
  HWY_INLINE static hn::Vec<Tag> mean_sum_of_two(Tag d, const Columns& columns) {
    const auto two = [&](int c) HWY_ATTR { return hn::BitCast(d, columns[c] + columns[c + 1]); };
    return hn::AverageRound(hn::AverageRound(two(0), two(2)), hn::AverageRound(two(4), two(6)));
  }

  using RowMeans = Rows[2 * kParts];  // in either half

  // Multiplies the transmittance of each part's samples, and gives the mean of each row after each.
#if HWY_TARGET == HWY_AVX3
  HWY_INLINE void multiply(std::span<const Mask> parts, const std::int16_t* transmits, RowMeans* sums_of_two) {
    const hn::Full512<std::int16_t> d;
    const hn::Full512<std::uint16_t> both_halves;
    hn::Vec512<std::int16_t> columns[8];
#pragma GCC unroll 8
    for (int c = 0; c < 8; ++c) columns[c] = hn::Load(d, values_ + start_of(c));
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const Rows rows = load(parts[i]).parts[0];
      const auto inside = hn::BitCast(d, hn::Combine(both_halves, hn::ShiftRight<8>(rows), rows));
      const auto factor = hn::Set(d, transmits[i]);
#pragma GCC unroll 8
      for (int c = 0; c < 8; ++c) {
        const auto attenuated = hn::MulFixedPoint15(columns[c], factor);
        columns[c] = hn::IfThenElse(hn::TestBit(inside, hn::Set(d, 1 << c)), attenuated, columns[c]);
      }
      const auto means = mean_sum_of_two(both_halves, columns);
      sums_of_two[i][0] = hn::LowerHalf(means), sums_of_two[i][1] = hn::UpperHalf(RowTag(), means);
    }
#pragma GCC unroll 8
    for (int c = 0; c < 8; ++c) hn::Store(columns[c], d, values_ + start_of(c));
  }
#else
  HWY_INLINE void multiply(std::span<const Mask> parts, const std::int16_t* transmits, RowMeans* sums_of_two) {
    const ValueTag d;
    for (int quarter = 0; quarter < 2 * kParts; ++quarter) {
      const int half = quarter % 2, first_row = quarter / 2 * kRowsPerPart;
      std::int16_t* const sample_values = values_ + start_of(8 * half) + first_row;
      Column columns[8];
#pragma GCC unroll 8
      for (int c = 0; c < 8; ++c) columns[c] = hn::Load(d, sample_values + start_of(c));
      for (std::size_t i = 0; i < parts.size(); ++i) {
        const Column factor = hn::Set(d, transmits[i]);
        Signs inside = half_of(hn::Load(RowTag(), &parts[i].rows[first_row]), half);
#pragma GCC unroll 8
        for (int c = 7; c >= 0; --c, inside += inside)
          columns[c] = choose(inside, hn::MulFixedPoint15(columns[c], factor), columns[c]);
        sums_of_two[i][quarter] = mean_sum_of_two(RowTag(), columns);
      }
#pragma GCC unroll 8
      for (int c = 0; c < 8; ++c) hn::Store(columns[c], d, sample_values + start_of(c));
    }
  }
#endif

  // Here a fragment's share is found from the drop in the mean transmittance, which takes half the work of summing its
  // samples. The mean is off by a step or two, and dividing by a faint layer's alpha would magnify that.
  HWY_INLINE void attenuate_strongly(std::span<const Mask> parts, const float* absorbs, float* shares) {
    const ValueTag d;
    std::array<std::int16_t, kMostParts> transmits;
    for (std::size_t i = 0; i < parts.size(); ++i)
      transmits[i] = static_cast<std::int16_t>(32768.5F - 32768 * absorbs[i]);
    if (!per_sample_) begin_per_sample();
    alignas(64) RowMeans sums_of_two[kMostParts];
    multiply(parts, transmits.data(), sums_of_two);
    float before = share_;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      I sum = hn::Zero(kI), other_sum = hn::Zero(kI);
      for (int p = 0; p < kParts; ++p) {
        const Rows means = hn::ShiftRight<1>(hn::AverageRound(sums_of_two[i][2 * p], sums_of_two[i][2 * p + 1]));
        sum = hn::ReorderWidenMulAccumulate(kI, hn::BitCast(d, means), hn::Set(d, 1), sum, other_sum);
      }
      const float after = std::min(total(sum + other_sum) * (1 / (kFull * 16)), before);
      shares[i] = (before - after) / absorbs[i];
      before = after;
    }
  }

  HWY_INLINE float attenuate_faintly(const Bits& samples, float absorbs) {
    const ValueTag d;
    if (!per_sample_) begin_per_sample();
    const int steps = (static_cast<int>(absorbs * 65536) + 1) / 2;  // of 1/32768, rounded
    const Column loss = hn::Set(d, static_cast<std::int16_t>(-steps));
    I sum = hn::Zero(kI), other_sum = hn::Zero(kI);
    for (int p = 0; p < kParts; ++p) {
      Column rows = hn::BitCast(d, samples.parts[p]);
      std::int16_t* const sample_values = values_ + p * kRowsPerPart;
#pragma GCC unroll 16
      for (int column = 15; column >= 0; --column, rows += rows) {
        const Column value = hn::Load(d, sample_values + start_of(column)), inside = hn::BroadcastSignBit(rows);
        sum = hn::ReorderWidenMulAccumulate(kI, value, inside, sum, other_sum);
        hn::Store(value + hn::MulFixedPoint15(value, hn::And(inside, loss)), d, sample_values + start_of(column));
      }
    }
    return total(sum + other_sum) * (-1 / (kFull * raster::kSamples));
  }

  Bits open_;             // until each sample has its own
  std::int16_t* values_;  // by column
  float scale_ = 1, share_ = 1;
  bool per_sample_ = false;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
