#pragma once

#include <optional>
#include <vector>

#include "core/bitmap.h"
#include "sheer/texture.h"

namespace sheer::texture_tools {

/// What is known of how a texture is drawn.
struct Usage {
  ColorSpace space = ColorSpace::srgb;
  bool blended = true;          // it may be
  bool guess_cutoff = true;     // if it has none, and looks like a cut-out
  std::optional<float> cutoff;  // of its alpha test
};

std::vector<TextureFinding> find_problems(const Bitmap& bitmap, const Usage& usage);

}  // namespace sheer::texture_tools
