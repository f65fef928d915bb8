// Where to shade a part of a pixel.
#if defined(SHEER_VISIBILITY_CENTROID_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_CENTROID_INL_H
#undef SHEER_VISIBILITY_CENTROID_INL_H
#else
#define SHEER_VISIBILITY_CENTROID_INL_H
#endif

#include <cmath>

#include "renderer/raster/mask-inl.h"
#include "renderer/raster/samples.h"
#include "renderer/visibility/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// How many samples there are, the sum of their columns and the sum of their rows, in 16 bits each. The moments of two
/// masks add up to those of both.
HWY_INLINE std::uint64_t moments_of(const Bits& samples) {
  // For each four bits: how many are set, and the sum of their places.
  alignas(16) static constexpr std::uint8_t kCount[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
  alignas(16) static constexpr std::uint8_t kLowPlaces[16] = {0, 0, 1, 1, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6};
  alignas(16) static constexpr std::uint8_t kHighPlaces[16] = {0, 4,  5,  9,  6,  10, 11, 15,
                                                               7, 11, 12, 16, 13, 17, 18, 22};
  const ByteTag bytes;
  const hn::Repartition<std::uint64_t, ByteTag> words;
  auto sums = hn::Zero(words);
  for (int p = 0; p < kParts; ++p) {
    const Bytes all = hn::BitCast(bytes, samples.parts[p]);
    const Bytes low = hn::And(all, hn::Set(bytes, 15)), high = hn::ShiftRight<4>(all);
    const Bytes table = hn::LoadDup128(bytes, kCount);
    const Bytes counts = hn::TableLookupBytes(table, low) + hn::TableLookupBytes(table, high);
    const Rows pairs = hn::BitCast(RowTag(), counts), right = hn::ShiftRight<8>(pairs);
    const Bytes columns = hn::TableLookupBytes(hn::LoadDup128(bytes, kLowPlaces), low) +
                          hn::TableLookupBytes(hn::LoadDup128(bytes, kHighPlaces), high) +
                          hn::BitCast(bytes, hn::ShiftLeft<3>(right));
    const Rows rows =
        (hn::And(pairs, hn::Set(RowTag(), 255)) + right) * hn::Load(RowTag(), &raster::kRowNumbers[p * kRowsPerPart]);
    sums += hn::SumsOf8(counts) + hn::ShiftLeft<16>(hn::SumsOf8(columns)) +
            hn::ShiftLeft<32>(hn::SumsOf8(hn::BitCast(bytes, rows)));
  }
  return hn::GetLane(hn::SumOfLanes(words, sums));
}

HWY_INLINE std::uint16_t count_of(std::uint64_t moments) { return static_cast<std::uint16_t>(moments); }

/// The centroid of some samples, and the side of a square of their area.
struct Centroid {
  float x, y, side;
};

/// There must be at least one sample.
HWY_INLINE Centroid centroid_of(unsigned pixel, std::uint64_t moments) {
  const auto field = [&](int shift) { return static_cast<float>(static_cast<int>(moments >> shift & 0xffff)); };
  const float scale = 1 / field(0), column = field(16) * scale, row = field(32) * scale;
  return {kPixels.left[pixel] + raster::sample_x(column, row), kPixels.top[pixel] + raster::sample_y(column, row),
          std::sqrt(field(0)) * (1.0F / 16)};
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
