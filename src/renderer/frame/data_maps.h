#pragma once

#include "base/cache.h"
#include "renderer/frame/frame.h"
#include "renderer/frame/surface_maps.h"
#include "renderer/visibility/a_buffer.h"

namespace sheer::frame {

/// Gives the request a map of each kind that it wants, and reuses the memory of those that it has. Returns whether any
/// of them describes one surface. Throws `Error`.
bool begin_maps(const Frame& frame, const Limits& limits, MapRequest& request);

/// Draws those that are not drawn yet. Only a deep map needs `picture`, which is the frame's.
void finish_maps(visibility::ABuffer& a_buffer, const Frame& frame, const Image& picture, Cache& cache,
                 MapRequest& request);

}  // namespace sheer::frame
