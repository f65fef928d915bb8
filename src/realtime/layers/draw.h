#pragma once

#include <algorithm>
#include <vector>

#include "realtime/layers/source.h"
#include "renderer/scene/layer_draw.h"

namespace sheer::layers {

using scene::PixelBox;

inline PixelBox overlap(const PixelBox& a, const PixelBox& b) {
  return {std::max(a.left, b.left), std::max(a.top, b.top), std::min(a.right, b.right), std::min(a.bottom, b.bottom)};
}

struct Point {
  double x = 0, y = 0;
};

/// A layer, placed. Its shape is an outline, and `coverage` is left empty.
struct Draw : scene::LayerDraw {
  Point lower, upper;          // the corners of the box around the shape
  std::vector<Point> outline;  // if empty, the shape is that box
  bool hard_edges = false;     // a pixel is in or out, since the blend would ignore a partial alpha

  /// If the image lies texel on pixel: pixel (x, y) shows texel (x + shift_x, y + shift_y).
  bool aligned = false;
  int shift_x = 0, shift_y = 0;
  const Source* packed = nullptr;  // replaces `image`, for an aligned draw only

  bool hidden_by_opaque = false;  // it leaves a pixel of alpha 1 as it is
};

}  // namespace sheer::layers
