#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "renderer/scene/pass.h"
#include "sheer/image.h"

namespace sheer::scene {

/// Whole pixels, from the top left; `right` and `bottom` are one past the last.
struct PixelBox {
  int left = 0, top = 0, right = 0, bottom = 0;
  int width() const { return right - left; }
  int height() const { return bottom - top; }
  bool empty() const { return right <= left || bottom <= top; }
  auto operator<=>(const PixelBox&) const = default;  // NOLINT(modernize-use-nullptr): not a pointer
};

/// One 2D layer as a graphics API draws it. For each pixel of `box` whose coverage is above 0:
///
///     source = color * coverage * (image ? its sample : 1)
///     if (straight_output) source.rgb = source.a > 0 ? source.rgb / source.a : 0
///     target = blend(source, target), with alpha then clamped to 0..1
struct LayerDraw {
  PixelBox box;                 // within the target, and not empty
  std::vector<float> coverage;  // of each pixel of `box`, top row first; if empty, 1 everywhere
  PremulRgba color;

  /// In the blending space; may be null. Many draws share one. It has been shrunk as needed, so it takes no mipmaps.
  std::shared_ptr<const Image> image;
  /// The centre (x, y) of a pixel, (0.5, 0.5) for the first, shows the point (m[0] x + m[1] y + m[2],
  /// m[3] x + m[4] y + m[5]) of the image, in texels. Clamp that to the centres of the outermost texels of `region`,
  /// then filter bilinearly, or take the nearest.
  std::array<double, 6> texel_from_pixel{};
  PixelBox region;
  bool nearest = false;

  BlendState blend;
  bool straight_output = false;
};

/// Draws for a float target that starts clear. They are made one at a time, since their coverage can be large.
struct LayerDraws {
  int width = 0, height = 0;
  ColorSpace space = ColorSpace::srgb;
  std::size_t count = 0;
  std::function<LayerDraw(std::size_t)> draw;
};

}  // namespace sheer::scene
