#pragma once

#include <algorithm>
#include <array>
#include <glm/glm.hpp>
#include <optional>

#include "base/lanes.h"
#include "renderer/material/cards.h"
#include "sheer/color.h"

namespace sheer::material {

/// In the view's blending space. Under `Output::layer` a fragment turns what is behind it into
/// `(r, g, b, a) + (transmit, mean of transmit) * behind`.
struct alignas(64) Colors {
  BatchArray<float> r, g, b, a;
  std::array<BatchArray<float>, 3> transmit;  // written only if `Traits::tinted`; otherwise it is 1 - a
  std::array<BatchArray<float>, 3> normal;    // in view space, on the side that is seen; written only on request
};

enum class Output {
  // Premultiplied, with the alpha mode, `blend_amount`, `fade` and glass applied. A cut-out has alpha 1: which part of
  // the pixel it covers is the caller's business. A material's own passes are folded into the form above.
  layer,
  // What an engine's pixel shader returns: straight colour, and the alpha that an alpha test would see (1 if the
  // material is opaque and has no passes). `blend_amount` and `fade` are the caller's to apply. Glass is thin,
  // and has its tint in `Colors::transmit`.
  straight,
};

/// What a caller may assume of all of an instance's fragments.
struct Traits {
  bool opaque = false;             // nothing shows through the part of a pixel that it covers; true of cut-outs too
  bool tinted = false;             // transmittance is per channel, or not 1 - a
  bool refracts = false;           // rough or thick glass, which wants a backdrop
  bool flat = false;               // all the fragments of one triangle are alike
  std::optional<Leaves> leaves{};  // if so, it counts as a cut-out
};

/// On a clear background, alpha lets through as much as a tint's weakest channel does, but at least this share of the
/// mean of its channels, so that no glass is saved as opaque.
inline constexpr float kLeastUntinted = 0.5F;

inline float untinted_part(glm::vec3 tint) {
  return std::max(std::min({tint.r, tint.g, tint.b}), (tint.r + tint.g + tint.b) / 3 * kLeastUntinted);
}

/// What shows of `behind` where a black thing that covers `coverage` of the pixel passes `tint` of it. One alpha cannot
/// tint what the picture is later laid over, so where `behind` is clear the tint is shown as if that were white.
inline PremulRgba through_tint(glm::vec3 tint, PremulRgba behind, float coverage) {
  const float open = 1 - behind.a, untinted = untinted_part(tint);
  const glm::vec3 color = tint * glm::vec3(behind.r, behind.g, behind.b) + open * glm::max(tint - untinted, 0.0F);
  return {color.r, color.g, color.b, coverage - open * untinted};
}

}  // namespace sheer::material
