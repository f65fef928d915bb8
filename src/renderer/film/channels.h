#pragma once

#include "sheer/image.h"
#include "sheer/render.h"

namespace sheer::film {

/// Leaves in `image` the channels that `options` ask for.
void select_channels(const RenderOptions& options, Image& image);

}  // namespace sheer::film
