#pragma once

#include <vector>

#include "core/stopwatch.h"
#include "render/frame.h"
#include "visibility/renderer.h"

/// The right picture of several views: each lies over those before it.
namespace sheer::rendering {

/// Writes every pixel of `out`, which has the views' size.
void draw_exact(visibility::Renderer& renderer, const Frame& frame, Cache& textures, Image& out, Stopwatch& stopwatch);

struct ViewFragment {
  std::size_t view = 0;
  visibility::PixelFragment fragment;  // its weight is that in the finished picture
};

/// Every fragment of one pixel, from front to back.
std::vector<ViewFragment> explain_exact(visibility::Renderer& renderer, const Frame& frame, Cache& textures, int x,
                                        int y);

}  // namespace sheer::rendering
