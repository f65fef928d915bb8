#pragma once

#include <span>
#include <vector>

#include "renderer/film/film.h"
#include "renderer/raster/binner.h"
#include "renderer/visibility/surface_buffer.h"

namespace sheer::visibility {

/// Finds what the ray through each pixel's centre meets: the nearest solid surface, and all that lies in front of it.
class CentreSampler {
 public:
  /// `entries` are the triangles that `buffer` was made from.
  void run(const raster::Binner& binner, std::span<const raster::BinEntry> entries, const SurfaceBuffer& buffer,
           film::CentreFilm& film);

 private:
  void add(const raster::TileTriangle& triangle, const Mask& pixels, bool is_solid);

  PerPixel<film::CentreHit> nearest_;
  PerPixel<std::vector<film::CentreHit>> passing_;
};

}  // namespace sheer::visibility
