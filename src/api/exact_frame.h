#pragma once

#include <vector>

#include "core/stopwatch.h"
#include "exact/renderer.h"
#include "ordered/frame.h"

/// The right picture of several views: each lies over those before it.
namespace sheer::api {

/// Writes every pixel of `out`, which has the views' size.
void draw_exact(exact::Renderer& renderer, const ordered::Frame& frame, texture::Cache& textures, Image& out,
                Stopwatch& stopwatch);

struct ViewFragment {
  std::size_t view = 0;
  exact::PixelFragment fragment;  // its weight is that in the finished picture
};

/// Every fragment of one pixel, from front to back.
std::vector<ViewFragment> explain_exact(exact::Renderer& renderer, const ordered::Frame& frame,
                                        texture::Cache& textures, int x, int y);

}  // namespace sheer::api
