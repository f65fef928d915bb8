#pragma once

#include <optional>

#include "renderer/visibility/surface_buffer.h"
#include "sheer/image.h"

namespace sheer::shade {

/// Gives colours to the samples that have none yet, which are the opaque ones.
void shade_samples(const visibility::OpacitySource& shader, visibility::SurfaceBuffer& buffer);

/// Asks for the memory of the buffer's pixels in `out`, so that it arrives while the samples are shaded.
void prefetch_pixels(const visibility::SurfaceBuffer& buffer, const Image& out);

/// Adds up a shaded buffer's samples by their weights, and writes its pixels of `out`. They go over `background` or,
/// if there is none, over those of `behind`, which may be `out` itself.
void composite(const visibility::OpacitySource& shader, const visibility::SurfaceBuffer& buffer,
               std::optional<PremulRgba> background, const Image& behind, Image& out);

}  // namespace sheer::shade
