#pragma once

#include <vector>

#include "renderer/frame/frame.h"
#include "renderer/visibility/a_buffer.h"

namespace sheer::frame {

/// The maps of the frame that was just drawn into `picture`. They reuse the memory in `maps`. Throws `Error`.
void draw_maps(visibility::ABuffer& a_buffer, const Frame& frame, const Image& picture, const MapOptions& options,
               Cache& cache, std::vector<DataMap>& maps);

}  // namespace sheer::frame
