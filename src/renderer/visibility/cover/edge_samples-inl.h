// Merges fragments into samples.
#if defined(SHEER_VISIBILITY_EDGE_SAMPLES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_EDGE_SAMPLES_INL_H
#undef SHEER_VISIBILITY_EDGE_SAMPLES_INL_H
#else
#define SHEER_VISIBILITY_EDGE_SAMPLES_INL_H
#endif

#include "renderer/visibility/batches.h"
#include "renderer/visibility/cover/centroid-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Gives each fragment from `first` on its sample. One that continues the surface of its pixel's latest sample joins
/// it.
HWY_INLINE void merge_fragments(Tile& tile, std::size_t first) {
  const std::span<Fragment> fragments = std::span(tile.fragments).subspan(first);
  auto count = static_cast<std::uint32_t>(tile.edge_samples.size());
  tile.edge_samples.resize(count + fragments.size());
  EdgeSample* const samples = tile.edge_samples.begin();
  for (Fragment& fragment : fragments) {
    const std::uint64_t moments = moments_of(load(fragment.samples));
    fragment.count = count_of(moments), fragment.sample = 0;
    if (fragment.count == 0) continue;
    const std::uint32_t surface = tile.depths[fragment.triangle].surface;
    EdgePixel& edge = tile.edges[fragment.pixel];
    EdgeSample& latest = samples[edge.sample];
    // A surface may pass behind itself, so the depths must meet too.
    if (latest.surface == surface && fragment.nearest >= latest.farthest && fragment.farthest <= latest.nearest &&
        count_of(latest.moments) + fragment.count <= raster::kSamples) {
      latest.moments += moments, latest.merged = true, latest.triangles += fragment.triangles;
      latest.nearest = std::max(latest.nearest, fragment.nearest);
      latest.farthest = std::min(latest.farthest, fragment.farthest);
      latest.triangle = fragment.count > latest.largest ? fragment.triangle : latest.triangle;
      latest.largest = std::max<std::uint32_t>(latest.largest, fragment.count);
    } else {
      edge.sample = count;
      samples[count++] = {moments,      fragment.nearest, fragment.farthest, fragment.triangle,  fragment.count,
                          surface,      fragment.pixel,   kNoSlot,           fragment.stands_in, fragment.triangles,
                          glm::vec3(0), glm::vec3(1)};
    }
    fragment.sample = edge.sample;
  }
  tile.edge_samples.resize(count);
}

/// Adds the sample's point to a batch, and notes its slot there.
HWY_INLINE void add_to_batch(Tile& tile, EdgeSample& sample) {
  const std::uint32_t number = open_batch(tile, tile.buffer.triangles[sample.triangle].instance);
  SampleBatch& batch = tile.buffer.batches[number];
  const int i = batch.points.count++;
  const auto [x, y, side] = centroid_of(sample.pixel, sample.moments);
  // Two triangles are mostly a quad, which spans no more of a texture than one of them does.
  batch.points.x[i] = x, batch.points.y[i] = y, batch.points.side[i] = sample.triangles < kMany ? side : -side;
  batch.points.triangle[i] = sample.triangle, batch.pixels[i] = static_cast<std::uint8_t>(sample.pixel);
  sample.slot = number * kBatchSize + i;
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
