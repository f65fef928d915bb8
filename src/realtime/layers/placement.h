#pragma once

#include <array>
#include <vector>

#include "realtime/layers/draw.h"
#include "sheer/layers.h"

namespace sheer::layers {

/// Where a layer's position, size, scale and rotation put it in the picture.
class Placement {
 public:
  /// `natural` is the size of a layer that gives none.
  Placement(const Layer& layer, Size natural);

  /// Along the layer's own axes, in pixels.
  double width() const { return width_; }
  double height() const { return height_; }

  /// Whether its sides run along rows and columns.
  bool upright() const { return cos_ == 0 || sin_ == 0; }

  /// The polygon, or else the corners of the box.
  std::vector<Point> outline(const std::vector<Vec2>& polygon) const;

  /// As `LayerDraw` has it, for `region` stretched over the box.
  std::array<double, 6> texel_from_pixel(const PixelBox& region) const;

  /// From (0, 0) to (1, 1) across the box.
  Point place(Point share) const;

 private:
  Point lower_, extent_;  // the box, in the polygon's own numbers
  double width_ = 0, height_ = 0;
  Point centre_, mirror_;
  double cos_ = 1, sin_ = 0;
};

}  // namespace sheer::layers
