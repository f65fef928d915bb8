#pragma once

#include <array>
#include <vector>

#include "renderer/film/film.h"
#include "renderer/raster/binner.h"

namespace sheer::visibility {

/// A depth buffer with one sample at each pixel's centre, and a list of what lies in front of it and passes light.
class CentreSampler {
 public:
  void run(const raster::Binner& binner, int tile_x, int tile_y, film::CentreFilm& film);

 private:
  void add(const raster::TileTriangle& triangle, const raster::Mask& pixels, bool is_solid);

  std::array<film::CentreHit, raster::kTilePixels> nearest_;
  std::array<std::vector<film::CentreHit>, raster::kTilePixels> passing_;
};

}  // namespace sheer::visibility
