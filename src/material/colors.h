#pragma once

#include <array>
#include <optional>

#include "sheer/color.h"
#include "simd/lanes.h"

namespace sheer::material {

/// In the view's blending space. Under `Output::layer` a fragment turns what is behind it into
/// `(r, g, b, a) + (transmit, mean of transmit) * behind`.
struct alignas(64) Colors {
  Lane<float> r, g, b, a;
  std::array<Lane<float>, 3> transmit;  // written only if `Traits::tinted`; otherwise it is 1 - a
};

enum class Output {
  // Premultiplied, with the alpha mode, `blend_amount`, `fade` and glass applied. A cut-out has alpha 1: which part of
  // the pixel it covers is the caller's business. A material's own passes are folded into the form above.
  layer,
  // What an engine's pixel shader returns: straight colour, and the alpha that an alpha test would see (1 if the
  // material is opaque and has no passes). `blend_amount` and `fade` are the caller's to apply. Glass is thin and grey.
  straight,
};

/// What a caller may assume of all of an instance's fragments.
struct Traits {
  bool opaque = false;                 // nothing shows through the part of a pixel that it covers; true of cut-outs too
  bool tinted = false;                 // transmittance is per channel, or not 1 - a
  bool refracts = false;               // rough or thick glass, which wants a backdrop
  bool flat = false;                   // all the fragments of one triangle are alike
  std::optional<PremulRgba> constant;  // the `Output::layer` of every fragment, if they are all alike and not tinted
};

/// On a clear background, alpha lets through as much as a tint's weakest channel does, but at least this share of the
/// mean of its channels, so that no glass is saved as opaque.
inline constexpr float kLeastUntinted = 0.5F;

}  // namespace sheer::material
