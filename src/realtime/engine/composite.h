#pragma once

#include <span>
#include "realtime/engine/blend_math.h"
#include "realtime/engine/plan.h"
#include "renderer/raster/projection.h"

namespace sheer::engine {

/// What a stored pass leaves in one sample: `color + transmit * behind`.
struct StoredFragment {
  glm::vec4 color, transmit;
  const DrawPass* step;
  float inverse_depth, coverage;
};

inline StoredFragment stored_fragment(const DrawPass& step, PremulRgba source, const material::Colors& colors, int i,
                                      float inverse_depth, float coverage) {
  const glm::vec4 transmit = step.source == Source::tinted ? tint_source(step, colors, i) : glm::vec4(1 - source.a);
  if (step.source == Source::tinted) source.a = 1 - transmit.a;
  return {channels_of(source) * coverage, 1.0F - (1.0F - transmit) * coverage, &step, inverse_depth, coverage};
}

/// Runs a `Composite` on one sample, in plain arithmetic.
class SampleCompositor {
 public:
  /// `fragments` are in the order drawn.
  PremulRgba run(const Composite& step, const raster::Projection& projection, TargetFormat format,
                 std::span<const StoredFragment* const> fragments, PremulRgba behind);

 private:
  struct Layer {
    glm::vec4 color;
    float inverse_depth;
  };

  void sort_front_to_back(std::span<const StoredFragment* const> fragments);
  glm::vec4 peel(std::span<const StoredFragment* const> fragments, int layers, const glm::vec4& behind);
  glm::vec4 blend_layers(std::span<const StoredFragment* const> fragments, int layers);

  std::vector<const StoredFragment*> sorted_;
  std::vector<Layer> layers_;
};

}  // namespace sheer::engine
