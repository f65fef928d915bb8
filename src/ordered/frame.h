#pragma once

#include <optional>
#include <vector>

#include "scene/view.h"
#include "shade/shader.h"
#include "sheer/render.h"

namespace sheer::ordered {

enum class TargetFormat {
  float32,
  unorm8,  // clamps what it is given to [0, 1], and rounds to 255ths at each draw
  srgb8,   // the same, but colour is rounded on the sRGB curve: for blending in linear light
};

/// What a frame returns. Always a target's raw numbers, whatever its alpha has come to mean.
enum class Readout {
  picture,
  alpha,  // the picture's alpha as an opaque grey
  // SSAM's targets just before they are combined, for the last view that has foliage.
  ssam_opaque,
  ssam_mask,
  ssam_foliage,
};

struct SsamOptions {
  float alpha_reference = 96.0F / 255;
  float sum_share = 0.85F;                    // of the mask: from the greatest alpha (0) to the sum of them (1)
  std::optional<StraightRgba> foliage_color;  // in the blending space; by default the foliage's mean
};

struct CameraView {
  scene::View view;
  scene::CameraKeys keys;
};

/// All that decides a picture under an ordered technique.
struct Frame {
  std::vector<CameraView> views;  // at least one, all of one size and blending space; drawn by camera depth
  shade::Lighting lighting;
  PremulRgba background;                    // in the blending space
  Technique technique = Technique::sorted;  // never `exact`
  AntiAliasing aa = AntiAliasing::none;
  TargetFormat format = TargetFormat::float32;
  SsamOptions ssam;
  Readout readout = Readout::picture;
};

}  // namespace sheer::ordered
