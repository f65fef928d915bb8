// The maps that hold every surface of a pixel, with its share.
#pragma once

#include "renderer/frame/frame.h"
#include "renderer/visibility/a_buffer.h"

namespace sheer::frame {

void draw_cryptomatte(visibility::ABuffer& a_buffer, const Frame& frame, Cache& cache, DataMap& map);

/// `picture` is the frame's, which the samples flatten to.
void draw_deep(visibility::ABuffer& a_buffer, const Frame& frame, const Image& picture, Cache& cache, DataMap& map);

}  // namespace sheer::frame
