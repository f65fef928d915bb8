#pragma once

#include <vector>

#include "base/stopwatch.h"
#include "renderer/frame/frame.h"
#include "renderer/frame/surface_maps.h"
#include "renderer/trace/tracer.h"
#include "renderer/visibility/a_buffer.h"

/// The right picture of several views: each lies over those before it.
namespace sheer::frame {

/// Writes every pixel of `out`, which has the views' size. `tracer` is needed only if the frame is traced.
/// Where it can, it draws the `maps` of one surface in the same pass, and says so there.
void draw_exact(visibility::ABuffer& a_buffer, const Frame& frame, Cache& cache, Image& out, Stopwatch& stopwatch,
                trace::Tracer* tracer = nullptr, MapRequest* maps = nullptr);

struct ViewFragment {
  std::size_t view = 0;
  visibility::PixelFragment fragment;  // its weight is that in the finished picture
};

/// Every fragment of one pixel, from front to back.
std::vector<ViewFragment> explain_exact(const Frame& frame, Cache& cache, int x, int y);

}  // namespace sheer::frame
