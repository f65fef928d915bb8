#pragma once

#include <map>
#include <memory>
#include <tuple>

#include "renderer/scene/layer_draw.h"
#include "sheer/image.h"

namespace sheer::layers {

/// Smaller copies of images, which a bilinear filter can draw without skipping texels. Each is made once.
class ShrunkImages {
 public:
  using ImagePointer = std::shared_ptr<const Image>;

  ImagePointer exactly(const ImagePointer& image, const scene::PixelBox& region, int width, int height);

  /// At least `scale_x` and `scale_y` times the region's size, and at most a quarter of an octave more, so that a
  /// crowd of sprites at different scales shares a few copies. Null if that is the region's own size.
  ImagePointer nearly(const ImagePointer& image, const scene::PixelBox& region, double scale_x, double scale_y);

 private:
  ImagePointer by_steps(const ImagePointer& image, const scene::PixelBox& region, int steps_x, int steps_y);

  std::map<std::tuple<ImagePointer, scene::PixelBox, int, int>, ImagePointer> copies_;
};

}  // namespace sheer::layers
