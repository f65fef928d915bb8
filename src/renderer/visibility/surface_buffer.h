#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/pool.h"
#include "base/stack.h"
#include "renderer/film/film.h"
#include "renderer/material/colors.h"
#include "renderer/raster/fragments.h"
#include "renderer/raster/projection.h"

namespace sheer::visibility {

using raster::kPixels;
using raster::kTilePixels;
using raster::kTileSide;
using raster::Mask;

/// One value for each pixel of a tile, row by row.
template <class T>
using PerPixel = std::array<T, kTilePixels>;

/// Weighted samples of one instance, laid out as a shader reads them. A sample is one point that stands for all that a
/// surface shows in one pixel. Its weight is the share of the pixel that it covers, times the light that gets through
/// to it there. A sample of weight 0 only fills a vector, and may be anywhere.
struct SampleBatch {
  raster::Fragments points;
  alignas(64) std::array<BatchArray<float>, 3> weights;  // as many as the buffer has channels
  material::Colors colors;                               // set only if `evaluated`
  BatchArray<std::uint8_t> pixels;
  std::uint32_t instance;
  bool evaluated;  // whether an `OpacitySource` was asked about it; if not, it is opaque
};

/// What shows in one tile. Colour, traced light and the data maps are all read from it. A pixel's colour is the sum of
/// its samples' colours and of the background, each times its weight.
struct SurfaceBuffer {
  int left = 0, top = 0;  // in the picture
  Mask pixels{};          // those that it holds, which make a rectangle

  /// The triangles that samples refer to. Number 0 stands for none.
  Stack<raster::TileTriangle> triangles;

  /// The dense layer has the triangle at the centre of each pixel in `dense_pixels`. Its surface is opaque and fills
  /// that pixel, and no edge of another opaque surface shows there. Its `inverse_depth` gives the depth.
  Mask dense_pixels{};
  alignas(64) PerPixel<std::uint32_t> dense_triangles;

  /// On request, the triangle that stands for each pixel in the data maps. It lies on the ray through the pixel's
  /// centre. These are not set in a tile that has no triangles.
  alignas(64) PerPixel<std::uint32_t> centre_triangles;

  /// All samples: those of the dense layer, of edges, and of translucent layers. If there are none, the background
  /// has weight 1 everywhere, and `background_weights` is not set.
  Pool<SampleBatch> batches;
  alignas(64) std::array<PerPixel<float>, 3> background_weights;

  int channels = 1;             // 3 where tinted glass gives red, green and blue weights of their own
  bool has_refraction = false;  // whether any refracting glass reaches the tile
};

/// Weights depend on how much light each translucent sample lets through, which only its material knows.
class OpacitySource {
 public:
  virtual ~OpacitySource() = default;
  virtual const material::Traits& traits(std::uint32_t instance) const = 0;

  /// Gives each point its alpha and, if the instance is tinted, its transmittance. Alpha and colour come from the same
  /// texels, so a shader sets the colour too, and the batch keeps it. This is called on several threads at once.
  virtual void shade(std::uint32_t instance, const raster::Fragments& points, material::Colors& colors) const = 0;
};

/// The buffer's samples, each with its place on its triangle. `color` is set for those that are evaluated.
std::vector<film::VisiblePoint> visible_points(const SurfaceBuffer& buffer, const raster::Projection& projection);

}  // namespace sheer::visibility
