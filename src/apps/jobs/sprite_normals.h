#pragma once

#include <vector>

#include "sheer/maps.h"

namespace sheer::jobs {

/// Draws the normal map of a sprite, which an engine filters along with its colour. A data map describes the one
/// surface at a pixel's centre, which would alias, and leave the pixels of an edge with no normal.
class SpriteNormals {
 public:
  /// For `picture`, which was drawn with those options. Each pixel gets the mean normal of what covers it or else the
  /// nearest pixel's, and then its coverage as a fourth channel.
  DataMap draw(const Scene& scene, RenderOptions options, MapOptions wanted, const Image& picture);

 private:
  Renderer renderer_;
  Image large_picture_;
  std::vector<DataMap> large_maps_;
};

}  // namespace sheer::jobs
