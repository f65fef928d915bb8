#pragma once

#include <cstddef>

#include "renderer/raster/projection.h"

namespace sheer::raster {

/// Adding and removing this rounds a double to a whole number, faster than the library does.
inline constexpr double kRounder = 0x1.8p52;

/// What `Projection` needs to know of its camera to place a vertex.
struct ViewVolume {
  double width, height, near, far;
  bool orthographic;
  double behind;
};

/// Gives the bits that `Projection::project` does, for as many vertices as fill whole vectors. Returns their number.
std::size_t project_vectors(const ViewVolume& volume, const Transform& transform, const glm::vec3* positions,
                            std::size_t count, ScreenVertex* out);

}  // namespace sheer::raster
