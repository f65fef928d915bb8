#pragma once

#include <vector>

#include "base/cache.h"
#include "renderer/geometry/view.h"

namespace sheer::raster {

/// Columns [left, right) of rows [top, bottom).
struct TileRect {
  int left = 0, top = 0, right = 0, bottom = 0;

  bool empty() const { return left >= right || top >= bottom; }
  bool overlaps(const TileRect& other) const {
    return left < other.right && other.left < right && top < other.bottom && other.top < bottom;
  }
};

TileRect all_tiles(const geometry::View& view);

/// Where an instance's box lies in the picture.
struct ScreenBounds {
  TileRect tiles;      // empty if it is out of view
  float pixels = 0;    // the area of the part in view
  double nearest = 0;  // its distance from the camera's plane
};

/// One for each instance.
std::vector<ScreenBounds> screen_bounds(const geometry::View& view, Cache& cache);

/// A part of the picture that is binned and drawn by itself.
struct Region {
  TileRect tiles;
  std::vector<std::uint32_t> instances;  // that reach it, in order
};

/// Binning takes memory for each triangle after instancing. So where those are far more than the meshes hold, this
/// divides the picture until each part has no more than `budget` of them, or dividing stops helping. Else it is empty.
std::vector<Region> divide_picture(const geometry::View& view, std::size_t budget, Cache& cache);

}  // namespace sheer::raster
