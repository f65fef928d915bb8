#pragma once

#include "base/bitmap.h"
#include "renderer/scene/layer_draw.h"
#include "sheer/color.h"
#include "sheer/image.h"
#include "sheer/texture.h"

#include <optional>
#include <vector>

namespace sheer::texture_tools {

// `space` is the one in which the engine blends. `bit_depth` is the result's.

Bitmap premultiplied(const Bitmap& straight, ColorSpace space, int bit_depth);
Bitmap unpremultiplied(const Bitmap& bitmap, ColorSpace space, int bit_depth);
Bitmap from_additive(const Bitmap& straight, ColorSpace space, int bit_depth);

/// Gives each texel of alpha 0 the colour of the nearest other one, by true distance. Changes no alpha.
void bleed(Bitmap& bitmap);

/// Levels down to 1x1, each side halved and rounded down, straight and bled. They are filtered premultiplied in
/// `space`. With a cutoff, the share of each level's texels that pass it is the first level's, to the nearest texel.
std::vector<Bitmap> mip_levels(const Bitmap& straight, ColorSpace space, int bit_depth, std::optional<float> cutoff);

/// The share of texels whose alpha is at least `cutoff`.
double coverage_at(const Bitmap& bitmap, float cutoff);

/// `region` of `image` at a size no larger than its own. Each pixel is the mean of the area that it stands for, so
/// the sums of colour and of alpha are kept, and what was opaque stays exactly so.
Image shrink(const Image& image, const scene::PixelBox& region, int width, int height);

/// What is known of how a texture is drawn.
struct Usage {
  ColorSpace space = ColorSpace::srgb;
  bool blended = true;          // it may be
  bool guess_cutoff = true;     // if it has none, and looks like a cut-out
  std::optional<float> cutoff;  // of its alpha test
};

std::vector<TextureFinding> find_problems(const Bitmap& bitmap, const Usage& usage);

}  // namespace sheer::texture_tools
