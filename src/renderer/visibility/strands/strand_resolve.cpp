#include <algorithm>

#include "renderer/visibility/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/visibility/strands/strand_resolve.cpp"
#include <hwy/foreach_target.h>

#include "renderer/visibility/resolve/depth_sort-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
namespace {

constexpr hn::RebindToSigned<RowTag> kCells;
using Cells = hn::Vec<hn::RebindToSigned<RowTag>>;
constexpr int kCellLanes = 2 * kLanes, kCellVectors = kCellColumns * kCellRows / kCellLanes;

// Sorts a pixel's strands with the nearest first. Of coplanar ones, the last to be drawn comes first.
HWY_INLINE void sort_strands(StrandBuffer& buffer, std::size_t row, int count) {
  std::int32_t *const keys = &buffer.keys[row], *const sorted = buffer.sorted.begin();
  for (int i = 0; i < count; i += kLanes)
    hn::StoreU(hn::LoadU(kI, keys + i) + hn::Iota(kI, 0) + splat_int(i), kI, keys + i);
  if (count <= static_cast<int>(kMostRanked)) {
    alignas(32) std::array<std::int32_t, kMostRanked + 2 * kLanes> ranks;
    rank_keys(keys, count, ranks.data());
    for (int i = 0; i < count; ++i) sorted[ranks[i]] = keys[i];
  } else {
    std::sort(sorted, std::copy_n(keys, count, sorted), std::greater());
  }
  bool has_tie = false;
  for (int i = 0; i + 1 < count; i += kLanes) {
    const I gaps = hn::LoadU(kI, sorted + i) - hn::LoadU(kI, sorted + i + 1);
    has_tie |= !hn::AllFalse(kI, hn::And(hn::FirstN(kI, count - 1 - i), gaps < splat_int(buffer.tie)));
  }
  const std::int32_t places = (1 << buffer.place_bits) - 1;
  for (int first = 0, end = 0; has_tie && first < count; first = end) {
    for (end = first + 1; end < count && sorted[first] - sorted[end] < buffer.tie;) ++end;
    if (end - first > 1)
      std::sort(sorted + first, sorted + end, [&](int a, int b) { return (a & places) > (b & places); });
  }
}

// Rounds each lane to 16 bits, and stores it in both halves of the lane. A vector can then be filled from 32 bits in
// memory, which costs nothing.
template <class Tag>
HWY_INLINE auto doubled(Tag d, hn::Vec<Tag> rounded) {
  const hn::Repartition<std::int16_t, Tag> halves;
  const auto low = hn::BitCast(halves, rounded + hn::Set(d, kRounder));
  return hn::BitCast(hn::RebindToSigned<Tag>(), hn::OddEven(hn::Reverse2(halves, low), low));
}

HWY_INLINE Cells in_every_cell(std::int32_t twice) { return hn::BitCast(kCells, splat_int(twice)); }

// Finds a strand's edge functions in one pixel. This has a loop of its own, since together with the cells' work it
// would make a chain too long for the processor to overlap with the next strand.
HWY_INLINE void place_in_pixel(const Strand& strand, float alpha, int pixel, StrandInPixel& out) {
  constexpr float kFar = 16384;  // more than a pixel
  const Four exact = hn::MulAdd(
      hn::Load(kFour, strand.dx.data()), four(kPixels.left[pixel]),
      hn::MulAdd(hn::Load(kFour, strand.dy.data()), four(kPixels.top[pixel]), hn::Load(kFour, strand.origin.data())));
  hn::Store(doubled(kFour, hn::Min(hn::Max(exact, four(-kFar)), four(kFar))), kFourInts, out.edges.data());
  out.holds_an_end = lane_bits(kFour, exact < hn::Load(kFour, strand.least_clear.data()));
  // A whole cell counts as 511/512, which this makes up for.
  const Four absorbs = four(alpha) * four(32768.0F * (kCellSteps + 1) / kCellSteps);
  out.absorbs = hn::GetLane(doubled(kFour, hn::Min(hn::Max(absorbs, four(0)), four(32767))));
  out.strand = &strand;
}

// The cells that lie beyond either end. An end is sharp, so that the next quad has just the others.
HWY_INLINE void find_beyond_ends(const StrandInPixel& placed, Cells* beyond) {
  const Strand& strand = *placed.strand;
  for (int e = 2; e < 4; ++e) {
    // A cell that lies on it goes by its direction.
    const int bias = strand.per_column[e] * 4096 + strand.per_row[e] < 0 ? -1 : 0;
    const Cells per_row = hn::Set(kCells, strand.per_row[e]);
    Cells edge = in_every_cell(placed.edges[e]) + in_every_cell(bias) + hn::Load(kCells, kCellRow.data()) * per_row +
                 hn::Load(kCells, kCellColumn.data()) * hn::Set(kCells, strand.per_column[e]);
#pragma GCC unroll 8
    for (int v = 0; v<kCellVectors; ++v, edge += kCellLanes> kCellColumns ? per_row + per_row : per_row)
      beyond[v] = e == 2 ? edge : hn::BroadcastSignBit(hn::Or(beyond[v], edge));
  }
}

// A strand's weight is the light that reaches the cells that it covers. Returns what all the strands let through.
HWY_INLINE float weigh_strands(std::span<const StrandInPixel> strands, const float* alphas, float* weights) {
  constexpr int kFull = 8191;  // so that a sum of four fits
  Cells through[kCellVectors];
#pragma GCC unroll 8
  for (Cells& cells : through) cells = hn::Set(kCells, kFull);
  float stopped = 0;
  for (const StrandInPixel& placed : strands) {
    const auto ramp = [&](int side, int v) HWY_ATTR {
      const Cells edge =
          hn::Load(kCells, &placed.strand->in_cells[side][v * kCellLanes]) + in_every_cell(placed.edges[side]);
      return hn::BitCast(RowTag(), hn::Min(hn::Max(edge, hn::Zero(kCells)), hn::Set(kCells, kCellSteps)));
    };
    Cells covered[kCellVectors];
#pragma GCC unroll 8
    for (int v = 0; v < kCellVectors; ++v)
      covered[v] = hn::BitCast(kCells, hn::ShiftLeft<6>(hn::SaturatedSub(ramp(0, v), ramp(1, v))));
    if (placed.holds_an_end != 0) {
      Cells beyond[kCellVectors];
      find_beyond_ends(placed, beyond);
#pragma GCC unroll 8
      for (int v = 0; v < kCellVectors; ++v) covered[v] = hn::AndNot(beyond[v], covered[v]);
    }
    I total = hn::Zero(kI), other = hn::Zero(kI);
    Cells of_four = hn::Zero(kCells);
#pragma GCC unroll 8
    for (int v = 0; v < kCellVectors; ++v) {
      const Cells seen = hn::MulFixedPoint15(through[v], covered[v]);
      through[v] -= hn::MulFixedPoint15(seen, in_every_cell(placed.absorbs));
      of_four = v % 4 == 0 ? seen : of_four + seen;
      if (v % 4 == 3) total = hn::ReorderWidenMulAccumulate(kI, of_four, hn::Set(kCells, 1), total, other);
    }
    constexpr float kScale = (kCellSteps + 1.0F) / kCellSteps / (kFull * kCellColumns * kCellRows);
    weights[placed.slot] = static_cast<float>(hn::GetLane(hn::SumOfLanes(kI, total + other))) * kScale;
    stopped += weights[placed.slot] * alphas[placed.slot];
  }
  return std::max(1 - stopped, 0.0F);
}

}  // namespace

void resolve_strands_simd(Tile& tile) {
  StrandBuffer& buffer = tile.strands;
  buffer.sorted.resize(buffer.stride + kLanes), buffer.placed.resize(buffer.stride);
  const Strand* const strands = buffer.strands.begin();
  buffer.weights.resize(buffer.alphas.size());
  std::ranges::fill(buffer.weights, 0);
  PerPixel<float> through;
  through.fill(1);
  const std::int32_t* const sorted = buffer.sorted.begin();
  StrandInPixel* const placed = buffer.placed.begin();
  const std::int32_t places = (1 << buffer.place_bits) - 1;
  for (int pixel = 0; pixel < kTilePixels; ++pixel) {
    const std::size_t row = pixel * buffer.stride, count = buffer.ends[pixel] - row;
    if (count == 0) continue;
    sort_strands(buffer, row, static_cast<int>(count));
    const StrandBuffer::Fragment* const fragments = &buffer.fragments[row];
    for (std::size_t i = 0; i < count; ++i) {
      const auto [strand, slot] = fragments[sorted[i] & places];
      place_in_pixel(strands[strand], buffer.alphas[slot], pixel, placed[i]);
      placed[i].slot = slot;
    }
    through[pixel] = weigh_strands({placed, count}, buffer.alphas.begin(), buffer.weights.begin());
  }
  for (int c = 0; c < tile.buffer.channels; ++c) {
    for (std::size_t number = 0; number < tile.buffer.batches.size(); ++number) {
      SampleBatch& batch = tile.buffer.batches[number];
      if (number >= buffer.first_batch) {
        std::copy_n(&buffer.weights[(number - buffer.first_batch) * kBatchSize], kBatchSize, batch.weights[c].begin());
      } else {
        for (int i = 0; i < batch.points.count; ++i) batch.weights[c][i] *= through[batch.pixels[i]];
      }
    }
    for (int pixel = 0; pixel < kTilePixels; ++pixel) tile.buffer.background_weights[c][pixel] *= through[pixel];
  }
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::visibility {

HWY_EXPORT(resolve_strands_simd);
void resolve_strands(Tile& tile) { HWY_DYNAMIC_DISPATCH(resolve_strands_simd)(tile); }

}  // namespace sheer::visibility
#endif
