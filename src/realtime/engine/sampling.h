#pragma once

#include <vector>

#include "sheer/render.h"

namespace sheer::engine {

inline constexpr int kMultisamples = 4;

/// From a pixel's top left corner.
struct Offset {
  float x = 0.5F, y = 0.5F;
};

/// One run through a plan: the samples that it keeps of each pixel, and the one point that it shades for them all.
struct Round {
  std::vector<Offset> samples{Offset{}};
  Offset shaded;
  float side = 1;             // of the square that textures are averaged over
  bool areas = false;         // a triangle covers the share of a pixel that its area says, in place of all or nothing
  float threshold_shift = 0;  // from 0 to 1, added to a `Threshold` modulo 1
};

/// A pixel is the mean of all the samples of all these rounds. Supersampling has several, and so has each
/// of several frames.
std::vector<Round> rounds_of(AntiAliasing aa, int frames = 1);

/// The samples that alpha-to-coverage keeps, a bit for each. As in llvmpipe, there is no dither.
inline unsigned samples_for_alpha(float alpha) {
  unsigned kept = 0;
  for (int sample = 0; sample < kMultisamples; ++sample) {
    kept |= static_cast<unsigned>(alpha > static_cast<float>(sample) / kMultisamples) << sample;
  }
  return kept;
}

}  // namespace sheer::engine
