#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "realtime/engine/fragment_store.h"
#include "realtime/engine/plan.h"
#include "realtime/engine/sampling.h"
#include "renderer/raster/binner.h"
#include "renderer/shade/shader.h"

namespace sheer::engine {

/// One pass over one draw, within one tile. A buffer holds one sample of all the tile's pixels, and then the next.
struct TilePass {
  const DrawPass& step;
  const Round& round;
  const raster::Binner& binner;
  const shade::Shader& shader;
  int tile_x, tile_y;
  TargetFormat format;
  PremulRgba* color;
  float* depth;
  const scene::Geometry& geometry;

  bool discards() const { return step.pass.alpha_test != scene::Compare::always || step.alpha_to_coverage; }
  bool writes_color() const { return step.pass.color_mask != std::array<bool, 4>{}; }
  /// Whether depth has to wait for the fragment's alpha.
  bool writes_depth_late() const { return step.pass.depth_write && discards(); }
};

/// Fragments of consecutive triangles that passed the early depth test, and the room in which to finish them.
struct FragmentBatch {
  raster::Fragments fragments;
  material::Colors colors;
  BatchArray<PremulRgba> sources;

  // A fragment's triangle, times `kTilePixels`, plus its pixel. There is room for a vector to spill over the end.
  std::array<std::uint16_t, kBatchSize + kMaxWideLanes> codes;
  BatchArray<std::uint16_t> pixels;
  BatchArray<std::uint8_t> samples;  // a bit for each that it covers; only when there are several
  BatchArray<float> areas;           // only under `Round::areas`
  BatchArray<bool> covers_center;    // likewise; it writes depth only if so
  std::array<raster::TileTriangle, kBatchSize + 1> triangles;

  std::array<std::uint16_t, kBatchSize * kMultisamples> write_sources, write_samples;

  FragmentStore store;
  std::uint64_t shaded = 0;  // fragments, so far
};

/// Draws the triangles in order. `batch` is scratch memory.
void draw_triangles(const TilePass& pass, std::span<const raster::BinEntry> entries, FragmentBatch& batch);

/// Shades a batch, whose `fragments` and `pixels` are set, and takes it through the late tests and the blend.
void finish_batch(const TilePass& pass, FragmentBatch& batch);

/// Runs a `Combine` on one sample of each of a tile's pixels.
void combine_tile(const Combine& step, TargetFormat format, const PremulRgba* p, const PremulRgba* q,
                  PremulRgba* target, FragmentBatch& batch);

}  // namespace sheer::engine
