#pragma once

#include "scene/layer_draw.h"
#include "sheer/image.h"

namespace sheer::texture_tools {

/// `region` of `image` at a size no larger than its own. Each pixel is the mean of the area that it stands for, so
/// the sums of colour and of alpha are kept, and what was opaque stays exactly so.
Image shrink(const Image& image, const scene::PixelBox& region, int width, int height);

}  // namespace sheer::texture_tools
