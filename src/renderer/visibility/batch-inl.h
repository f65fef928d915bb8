// Gathers points for the shader.
#if defined(SHEER_VISIBILITY_BATCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_BATCH_INL_H
#undef SHEER_VISIBILITY_BATCH_INL_H
#else
#define SHEER_VISIBILITY_BATCH_INL_H
#endif

#include <cmath>

#include "renderer/raster/mask-inl.h"
#include "renderer/raster/samples.h"
#include "renderer/visibility/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

HWY_INLINE ShadingPoint whole_pixel(int pixel) { return {kPixels.x[pixel], kPixels.y[pixel], 1}; }

/// The centroid of `samples`, of which there is at least one.
HWY_INLINE ShadingPoint part_of_pixel(int pixel, const Bits& samples) {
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
  const std::uint64_t total = hn::GetLane(hn::SumOfLanes(words, sums));
  const auto field = [&](int shift) { return static_cast<float>(static_cast<int>(total >> shift & 0xffff)); };
  const float scale = 1 / field(0), column = field(16) * scale, row = field(32) * scale;
  return {kPixels.left[pixel] + raster::sample_x(column, row), kPixels.top[pixel] + raster::sample_y(column, row),
          std::sqrt(field(0)) * (1.0F / 16)};
}

/// Returns the point's place in the tile's batch, which must have room.
HWY_INLINE int add_to_batch(Tile& tile, std::uint32_t triangle, const ShadingPoint& point) {
  raster::Fragments& batch = tile.batch;
  const int i = batch.count++;
  batch.x[i] = point.x, batch.y[i] = point.y, batch.side[i] = point.side, batch.triangle[i] = triangle;
  return i;
}

/// Shades the tile's batch into `tile.shaded`, empties it, and returns how many points it held.
HWY_INLINE int shade_batch(const TileInputs& inputs, Tile& tile) {
  raster::Fragments& batch = tile.batch;
  const int count = batch.count;
  if (count == 0) return 0;
  for (int i = count; i % kMaxLanes != 0; ++i) {
    batch.x[i] = batch.x[i - 1], batch.y[i] = batch.y[i - 1];
    batch.side[i] = batch.side[i - 1], batch.triangle[i] = batch.triangle[i - 1];
  }
  batch.triangles = tile.triangles.begin();
  batch.tile_left = tile.x * kTileSide, batch.tile_top = tile.y * kTileSide;
  const std::uint32_t instance = tile.triangles[batch.triangle[0]].instance;
  inputs.deferred ? inputs.shader->shade_opacity(instance, batch, tile.shaded)
                  : inputs.shader->shade(instance, batch, tile.shaded);
  batch.count = 0;
  return count;
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
