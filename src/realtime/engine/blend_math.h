#pragma once

#include <algorithm>
#include <glm/vec4.hpp>

#include "realtime/engine/plan.h"
#include "renderer/material/colors.h"

// What the steps of a plan do to one sample, in plain arithmetic. The trace runs on these, and the kernels are tested
// against them.
namespace sheer::engine {

inline glm::vec4 channels_of(PremulRgba color) { return {color.r, color.g, color.b, color.a}; }
inline PremulRgba color_of(glm::vec4 channels) { return {channels.r, channels.g, channels.b, channels.a}; }

/// The nearest that a target of that format can hold.
PremulRgba as_stored(PremulRgba color, TargetFormat format);

/// A source or a constant as the blend sees it. 8-bit targets clamp it first, and `unorm8` rounds it, as llvmpipe does.
PremulRgba as_blend_input(PremulRgba color, TargetFormat format);

/// The factor of `Source::weighted`.
inline float weight_at(float distance) {
  const float near_term = distance / 5, far_term = distance / 200, far_cubed = far_term * far_term * far_term;
  return std::clamp(10 / (1e-5F + near_term * near_term + far_cubed * far_cubed), 1e-2F, 3e3F);
}

/// A source, and by what the colour that it was made from is multiplied in it.
struct ScaledSource {
  PremulRgba color;
  float gain = 0;
};
ScaledSource fragment_source(const DrawPass& step, StraightRgba shaded, float distance);

/// The second source of `Source::tinted`, for point `i`. Its alpha is 1 minus that of the first.
inline glm::vec4 tint_source(const DrawPass& step, const material::Colors& colors, int i) {
  const glm::vec3 tint =
      1.0F - step.alpha_scale * (1.0F - glm::vec3(colors.transmit[0][i], colors.transmit[1][i], colors.transmit[2][i]));
  return {tint, material::untinted_part(tint)};
}

/// `source + tint * destination`, on the share `coverage` of the sample.
inline PremulRgba blend_tinted(TargetFormat format, PremulRgba source, const glm::vec4& tint, PremulRgba destination,
                               float coverage) {
  const glm::vec4 behind = channels_of(destination);
  return as_stored(
      color_of(glm::mix(behind, glm::vec4(source.r, source.g, source.b, 1 - tint.a) + tint * behind, coverage)),
      format);
}

/// The gain is that of `p`.
inline ScaledSource combine_source(const Combine& step, PremulRgba p, PremulRgba q) {
  const auto scaled = [p](float gain, float alpha) {
    return ScaledSource{{p.r * gain, p.g * gain, p.b * gain, alpha}, gain};
  };
  const auto saturated = [](float value) { return std::min(value, 1.0F); };
  switch (step.kind) {
    case Combine::Kind::group:
      return scaled(step.amount, p.a * step.amount);
    case Combine::Kind::weighted:
      return scaled((1 - q.a) / std::max(p.a, 1e-5F), 1 - q.a);
    case Combine::Kind::ssam: {
      const float mask = saturated(q.r) + (saturated(q.a) - saturated(q.r)) * step.amount;
      return scaled(mask * mask, mask * mask);
    }
    case Combine::Kind::alpha:
      return {{p.a, p.a, p.a, 1}, 0};
    case Combine::Kind::unmatte:
      return {{std::max(p.r + p.a - 1, 0.0F), std::max(p.g + p.a - 1, 0.0F), std::max(p.b + p.a - 1, 0.0F), p.a}, 1};
    case Combine::Kind::saturate:
      break;
  }
  return {{saturated(p.r), saturated(p.g), saturated(p.b), saturated(p.a)}, 1};
}

/// The state with which a `Combine` blends.
const scene::Pass& combine_pass();

/// `color` is `source * source_weight + destination * destination_weight`, as the target stores it.
struct Blended {
  PremulRgba color;
  glm::vec4 source_weight, destination_weight;
};

/// Applies the blend and the colour mask of `pass`, to the share `coverage` of the sample.
Blended blend_one(const scene::Pass& pass, TargetFormat format, PremulRgba source, PremulRgba destination,
                  float coverage = 1);

}  // namespace sheer::engine
