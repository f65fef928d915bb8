#pragma once

#include <span>

#include "renderer/frame/frame.h"
#include "renderer/visibility/a_buffer.h"

namespace sheer::frame {

/// Fills in those of `maps` that describe one surface for each pixel of the frame's main view. They have their size.
void draw_surface_maps(visibility::ABuffer& a_buffer, const Frame& frame, const MapOptions& options, Cache& cache,
                       std::span<DataMap> maps);

}  // namespace sheer::frame
