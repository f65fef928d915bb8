#pragma once

#include "core/cache.h"
#include "render/frame.h"

namespace sheer::engine {

/// The colour of a view's foliage as it is lit, averaged by alpha over a small picture of it. Its alpha is 1.
PremulRgba foliage_mean(const world::View& view, const light::Lighting& lighting, Cache& cache);

}  // namespace sheer::engine
