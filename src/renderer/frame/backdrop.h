#pragma once

#include <memory>

#include "sheer/image.h"
#include "sheer/render.h"

namespace sheer::frame {

/// A key for what is made from pixels in memory. A client may hand over a new copy of the same picture for each frame.
struct SamePixels {
  std::shared_ptr<const Pixels> pixels;
  bool operator==(const SamePixels& other) const {
    return pixels == other.pixels || (pixels && other.pixels && *pixels == *other.pixels);
  }
};

/// The photograph, scaled until it just covers a picture of that size, and cropped about its middle. At its own size,
/// it keeps its pixels. Throws `Error` if it has none, or one that is not finite.
Image backdrop_of(const Pixels& photograph, Size size, ColorSpace space);

/// Puts `backdrop`, which has its size, behind `picture`.
void lay_over(const Image& backdrop, Image& picture);

}  // namespace sheer::frame
