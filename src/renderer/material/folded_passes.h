#pragma once

#include <array>
#include <vector>

#include "renderer/material/colors.h"
#include "renderer/scene/material.h"

namespace sheer::material {

/// A material's own passes, run one after another on one fragment, as `emit + transmit * behind`. Depth state and the
/// blending of alpha play no part: the alpha of the result is what the colours imply.
class FoldedPasses {
 public:
  /// Throws `Error` if a pass does not fit that form with a transmittance from 0 to 1.
  explicit FoldedPasses(const scene::Material& material);

  bool opaque() const { return opaque_; }
  bool tinted() const { return tinted_; }

  /// Turns the `Output::straight` of point `i` into its `Output::layer`.
  void apply(bool back_facing, Colors& colors, int i) const;

 private:
  /// `constant + of_color * source + of_alpha * source alpha`, in one channel.
  struct Linear {
    float constant = 0, of_color = 0, of_alpha = 0;
    float at(float color, float alpha) const { return constant + of_color * color + of_alpha * alpha; }
  };
  struct Channel {
    Linear gain;  // of the source
    Linear transmit{1};
  };
  struct Step {
    scene::Pass pass;
    std::array<Channel, 3> channels;
  };
  static Channel fold(const scene::BlendEquation& equation, float constant, float constant_alpha);

  std::vector<Step> steps_;
  float fade_, blend_amount_;
  bool opaque_ = false, tinted_ = false;
};

/// Whether a fragment's alpha can change the colour that the material's passes leave, other than as a cut-out.
bool reads_alpha(const scene::Material& material);

}  // namespace sheer::material
