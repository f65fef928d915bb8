#pragma once

#include "renderer/visibility/tile.h"

namespace sheer::visibility {

/// Begins an empty batch in the tile's buffer.
inline SampleBatch& add_batch(Tile& tile, std::uint32_t instance) {
  SampleBatch& batch = tile.buffer.batches.append();
  batch.points.count = 0;
  batch.points.tile_left = tile.buffer.left, batch.points.tile_top = tile.buffer.top;
  batch.instance = instance, batch.evaluated = false;
  return batch;
}

/// The number of a batch of that instance that is not evaluated, and has room for `room` more samples.
[[gnu::always_inline]] inline std::uint32_t open_batch(Tile& tile, std::uint32_t instance, int room = 1) {
  // The number may be left over from another tile, so the batch itself is asked.
  std::uint32_t& number = tile.open_batches[instance];
  if (number < tile.buffer.batches.size()) {
    const SampleBatch& batch = tile.buffer.batches[number];
    if (batch.instance == instance && !batch.evaluated && batch.points.count + room <= kBatchSize) return number;
  }
  add_batch(tile, instance);
  return number = static_cast<std::uint32_t>(tile.buffer.batches.size() - 1);
}

/// Fills the last vector of a batch with copies of its last point, which have no weight.
inline void pad_batch(const Tile& tile, SampleBatch& batch) {
  raster::Fragments& points = batch.points;
  points.triangles = tile.buffer.triangles.begin();
  for (int i = points.count; i % kMaxWideLanes != 0; ++i) {
    points.x[i] = points.x[i - 1], points.y[i] = points.y[i - 1], points.side[i] = points.side[i - 1];
    points.triangle[i] = points.triangle[i - 1];
    batch.pixels[i] = 0, batch.weights[0][i] = batch.weights[1][i] = batch.weights[2][i] = 0;
  }
}

inline void evaluate_batch(const TileInputs& inputs, const Tile& tile, SampleBatch& batch) {
  pad_batch(tile, batch);
  inputs.source->shade(batch.instance, batch.points, batch.colors);
  batch.evaluated = true;
}

}  // namespace sheer::visibility
