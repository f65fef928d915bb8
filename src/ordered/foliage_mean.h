#pragma once

#include "ordered/frame.h"
#include "texture/cache.h"

namespace sheer::ordered {

/// The colour of a view's foliage as it is lit, averaged by alpha over a small picture of it. Its alpha is 1.
PremulRgba foliage_mean(const scene::View& view, const shade::Lighting& lighting, texture::Cache& textures);

}  // namespace sheer::ordered
