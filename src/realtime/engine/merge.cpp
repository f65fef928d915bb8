// From a batch of fragments to the target: shading, the tests that need alpha, and the blend.
#include <numeric>

#include "realtime/engine/batch.h"
#include "realtime/engine/blend.h"
#include "realtime/engine/blend_math.h"
#include "realtime/engine/fragment_tests.h"
#include "realtime/engine/thresholds.h"

namespace sheer::engine {
namespace {

using raster::kTilePixels;
using raster::kTileSide;

constexpr auto kCounting = [] {
  BatchArray<std::uint16_t> numbers{};
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}();

/// Lists the samples that the alpha test and alpha-to-coverage leave. Alpha is too erratic to branch on.
template <int kSamples>
int list_writes(const TilePass& pass, FragmentBatch& batch) {
  const scene::Pass state = pass.step.pass;
  const bool to_coverage = pass.step.alpha_to_coverage;
  int count = 0;
  for (int i = 0, end = batch.fragments.count; i < end; ++i) {
    const float alpha = batch.colors.a[i];
    unsigned kept = passes_alpha_test(state, alpha) * (kSamples == 1 ? 1U : batch.samples[i]);
    if (to_coverage) kept &= samples_for_alpha(alpha);
    for (int sample = 0; sample < kSamples; ++sample) {
      batch.write_sources[count] = i;
      batch.write_samples[count] = sample * kTilePixels + batch.pixels[i];
      count += static_cast<int>(kept >> sample & 1U);
    }
  }
  return count;
}

float inverse_depth_at(const TilePass& pass, const FragmentBatch& batch, unsigned fragment, unsigned sample) {
  const unsigned pixel = sample % kTilePixels, column = pixel % kTileSide, row = pixel / kTileSide;
  const Offset offset = pass.round.samples[sample / kTilePixels];
  const DepthPlane plane(batch.triangles[batch.fragments.triangle[fragment]], pass.step.at_far_plane);
  return plane.at(static_cast<float>(column) + offset.x, static_cast<float>(row) + offset.y);
}

/// Tests the listed writes against the depth that those before them wrote, and keeps those that pass.
int test_depth_late(const TilePass& pass, FragmentBatch& batch, int count) {
  const DepthTest test(pass.step.pass.depth_test);
  const bool areas = pass.round.areas;
  int kept = 0;
  for (int i = 0; i < count; ++i) {
    const unsigned fragment = batch.write_sources[i], sample = batch.write_samples[i];
    const float inverse_depth = inverse_depth_at(pass, batch, fragment, sample);
    if (!test.passes(inverse_depth, pass.depth[sample])) continue;
    if (!areas || batch.covers_center[fragment]) pass.depth[sample] = inverse_depth;
    batch.write_sources[kept] = fragment;
    batch.write_samples[kept++] = sample;
  }
  return kept;
}

void weigh_by_distance(const TilePass& pass, FragmentBatch& batch) {
  const raster::Fragments& fragments = batch.fragments;
  for (int i = 0; i < fragments.count; ++i) {
    const float inverse_depth =
        DepthPlane(batch.triangles[fragments.triangle[i]], false).at(fragments.x[i], fragments.y[i]);
    const float weight = weight_at(static_cast<float>(pass.binner.distance(inverse_depth)));
    batch.sources[i] = color_of(channels_of(batch.sources[i]) * weight);
  }
}

void store_or_tint(const TilePass& pass, const Writes& writes, FragmentBatch& batch) {
  for (int i = 0; i < writes.count; ++i) {
    const int fragment = writes.source[i], sample = writes.sample[i];
    const float coverage = writes.coverage != nullptr ? writes.coverage[fragment] : 1;
    const PremulRgba& source = batch.sources[fragment];
    if (pass.step.stored) {
      batch.store.add(sample, stored_fragment(pass.step, source, batch.colors, fragment,
                                              inverse_depth_at(pass, batch, fragment, sample), coverage));
    } else {
      pass.color[sample] = blend_tinted(pass.format, source, tint_source(pass.step, batch.colors, fragment),
                                        pass.color[sample], coverage);
    }
  }
}

}  // namespace

void finish_batch(const TilePass& pass, FragmentBatch& batch) {
  pass.shader.shade(pass.step.instance, batch.fragments, batch.colors);
  batch.shaded += batch.fragments.count;
  apply_threshold(pass.step, pass.geometry, batch.fragments, pass.round.threshold_shift, batch.colors);

  Writes writes{kCounting.data(), batch.pixels.data(), batch.fragments.count,
                pass.round.areas ? batch.areas.data() : nullptr};
  const bool multisampled = pass.round.samples.size() > 1;
  if (multisampled || pass.discards()) {
    writes.source = batch.write_sources.data();
    writes.sample = batch.write_samples.data();
    writes.count = multisampled ? list_writes<kMultisamples>(pass, batch) : list_writes<1>(pass, batch);
    if (pass.writes_depth_late()) writes.count = test_depth_late(pass, batch, writes.count);
  }
  if (writes.count == 0 || !pass.writes_color()) return;

  make_sources(pass.step, batch.colors, batch.fragments.count, batch.sources.data());
  if (pass.step.source == Source::weighted) weigh_by_distance(pass, batch);
  if (pass.step.stored || pass.step.source == Source::tinted) return store_or_tint(pass, writes, batch);
  blend(pass.step.pass, pass.format, batch.sources.data(), writes, pass.color);
}

void combine_tile(const Combine& step, TargetFormat format, const PremulRgba* p, const PremulRgba* q,
                  PremulRgba* target, FragmentBatch& batch) {
  static_assert(kTilePixels == kBatchSize);
  for (int i = 0; i < kTilePixels; ++i) batch.sources[i] = combine_source(step, p[i], q[i]).color;
  blend(combine_pass(), format, batch.sources.data(), {kCounting.data(), kCounting.data(), kTilePixels}, target);
}

}  // namespace sheer::engine
