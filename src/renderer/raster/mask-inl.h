// Masks in vector registers.
#if defined(SHEER_RASTER_MASK_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_RASTER_MASK_INL_H
#undef SHEER_RASTER_MASK_INL_H
#else
#define SHEER_RASTER_MASK_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstdint>

#include "base/lanes-inl.h"
#include "renderer/raster/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::raster::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

using RowTag = hn::Repartition<std::uint16_t, FloatTag>;
using ByteTag = hn::Repartition<std::uint8_t, FloatTag>;

using Rows = hn::Vec<RowTag>;
using Bytes = hn::Vec<ByteTag>;

inline constexpr int kRowsPerPart = 2 * kLanes;
inline constexpr int kParts = 16 / kRowsPerPart;

/// A `Mask` in one vector, or in two.
struct Bits {
  Rows parts[kParts];
};

HWY_INLINE Bits load(const Mask& mask) {
  Bits bits;
  for (int p = 0; p < kParts; ++p) bits.parts[p] = hn::Load(RowTag(), &mask.rows[p * kRowsPerPart]);
  return bits;
}

HWY_INLINE void store(const Bits& bits, Mask& mask) {
  for (int p = 0; p < kParts; ++p) hn::Store(bits.parts[p], RowTag(), &mask.rows[p * kRowsPerPart]);
}

HWY_INLINE Mask to_mask(const Bits& bits) {
  Mask mask;
  store(bits, mask);
  return mask;
}

HWY_INLINE Bits in_every_row(std::uint16_t row) {
  Bits bits;
  for (Rows& part : bits.parts) part = hn::Set(RowTag(), row);
  return bits;
}
HWY_INLINE Bits no_bits() { return in_every_row(0); }
HWY_INLINE Bits all_bits() { return in_every_row(0xffff); }

HWY_INLINE Bits operator&(Bits a, const Bits& b) {
  for (int p = 0; p < kParts; ++p) a.parts[p] = hn::And(a.parts[p], b.parts[p]);
  return a;
}
HWY_INLINE Bits operator|(Bits a, const Bits& b) {
  for (int p = 0; p < kParts; ++p) a.parts[p] = hn::Or(a.parts[p], b.parts[p]);
  return a;
}
HWY_INLINE Bits operator^(Bits a, const Bits& b) {
  for (int p = 0; p < kParts; ++p) a.parts[p] = hn::Xor(a.parts[p], b.parts[p]);
  return a;
}
HWY_INLINE Bits without(Bits a, const Bits& b) {
  for (int p = 0; p < kParts; ++p) a.parts[p] = hn::AndNot(b.parts[p], a.parts[p]);
  return a;
}

HWY_INLINE bool is_empty(const Bits& bits) {
  const Bytes any = hn::BitCast(ByteTag(), hn::Or(bits.parts[0], bits.parts[kParts - 1]));
  return hn::AllTrue(ByteTag(), hn::Eq(any, hn::Zero(ByteTag())));
}
HWY_INLINE bool is_full(const Bits& bits) { return is_empty(bits ^ all_bits()); }

/// Bit y says whether row y has any point.
HWY_INLINE unsigned rows_in_use(const Bits& bits) {
  unsigned rows = 0;
  for (int p = 0; p < kParts; ++p) {
    std::array<std::uint8_t, 8> empty{};
    hn::StoreMaskBits(RowTag(), bits.parts[p] == hn::Zero(RowTag()), empty.data());
    rows |= (empty[0] | empty[1] << 8U) << p * kRowsPerPart;
  }
  return rows ^ 0xffff;
}

HWY_INLINE int count(const Bits& bits) {
  const Mask mask = to_mask(bits);
  std::size_t total = 0;
  for (int i = 0; i < 4; ++i) total += hwy::PopCount(word(mask, i));
  return static_cast<int>(total);
}

/// The points in columns [left, right) of rows [top, bottom). The bounds are in [0, 16].
HWY_INLINE Bits rectangle(int left, int top, int right, int bottom) {
  // Sixteen entries read from place 16 - n of this table are set in just the rows from n on.
  alignas(64) static constexpr auto kStep = [] {
    std::array<std::uint16_t, 32> step{};
    std::fill(step.begin() + 16, step.end(), 0xffff);
    return step;
  }();
  Bits bits = in_every_row(static_cast<std::uint16_t>(((1U << right) - 1) & (0xffffU << left)));
  for (int p = 0; p < kParts; ++p) {
    const std::uint16_t* rows = &kStep[16 + p * kRowsPerPart];
    bits.parts[p] &= hn::AndNot(hn::LoadU(RowTag(), rows - bottom), hn::LoadU(RowTag(), rows - top));
  }
  return bits;
}

/// One number for each of a mask's rows: all in order, or else the even rows of a part and then its odd ones.
template <class Tag>
struct PerRow {
  static constexpr int kVectors = 16 / hn::MaxLanes(Tag());
  hn::Vec<Tag> vectors[kVectors];
};

HWY_INLINE PerRow<WideTag> row_numbers() {
  constexpr int kVectors = PerRow<WideTag>::kVectors, kEach = 16 / kVectors;
  alignas(64) static constexpr auto kNumbers = [] {
    std::array<float, 16> numbers{};
    for (int i = 0; i < 16; ++i) {
      const int vector = i / kEach, row = vector / 2 * 2 * kEach + 2 * (i % kEach) + vector % 2;
      numbers[i] = static_cast<float>(kVectors == 1 ? i : row);
    }
    return numbers;
  }();
  PerRow<WideTag> numbers;
  for (int i = 0; i < kVectors; ++i) numbers.vectors[i] = hn::Load(kWide, &kNumbers[i * kEach]);
  return numbers;
}

/// Clamps counts to [0, 16] and rounds them. Each result lies in the low bits of its lane.
template <class Tag>
HWY_INLINE auto whole_counts(Tag d, hn::Vec<Tag> counts) {
  const auto held = hn::Min(hn::Max(counts, hn::Zero(d)), hn::Set(d, 16));
  return hn::BitCast(hn::RebindToUnsigned<Tag>(), held + hn::Set(d, 0x1p23F));
}

#if HWY_TARGET == HWY_AVX3
HWY_INLINE Bits first_columns(const PerRow<WideTag>& counts) {
  // On this target a shift by all 16 bits gives 0, so a full row needs no special case.
  const Rows ones = hn::Set(RowTag(), 0xffff);
  return {hn::Xor(ones << hn::TruncateTo(RowTag(), whole_counts(kWide, counts.vectors[0])), ones)};
}
#endif

/// Sets the first points of each row. `counts` says how many, and is rounded to whole numbers.
HWY_INLINE Bits first_columns(const PerRow<FloatTag>& counts) {
  // Bytes 0 and 2 of every four hold a count. Each is looked up for both bytes of its row; a negative index gives 0.
  alignas(16) static constexpr std::uint8_t kSpread[16] = {0, 0, 2, 2, 4, 4, 6, 6, 8, 8, 10, 10, 12, 12, 14, 14};
  alignas(16) static constexpr std::uint8_t kLowBits[16] = {1,   3,   7,   15,  31,  63,  127, 255,
                                                            255, 255, 255, 255, 255, 255, 255, 255};
  const ByteTag bytes;
  Bits bits;
  for (int p = 0; p < kParts; ++p) {
    const auto even = whole_counts(kF, counts.vectors[2 * p]);
    const auto odd = whole_counts(kF, counts.vectors[2 * p + 1]);
    const Bytes paired = hn::BitCast(bytes, hn::Or(even, hn::ShiftLeft<16>(odd)));
    const Bytes index =
        hn::TableLookupBytes(paired, hn::LoadDup128(bytes, kSpread)) - hn::BitCast(bytes, hn::Set(RowTag(), 0x0901));
    bits.parts[p] = hn::BitCast(RowTag(), hn::TableLookupBytesOr0(hn::LoadDup128(bytes, kLowBits), index));
  }
  return bits;
}

/// In row r, the first `start + r * step` points.
HWY_INLINE Bits first_columns(Wide start, Wide step) {
  PerRow<WideTag> counts = row_numbers();
  for (Wide& rows : counts.vectors) rows = hn::MulAdd(rows, step, start);
  return first_columns(counts);
}

}  // namespace sheer::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
