#pragma once

#include <array>
#include <glm/vec3.hpp>
#include <span>
#include <tuple>
#include <vector>

#include "exact/tile.h"
#include "raster/samples.h"

namespace sheer::exact {

/// Less than this of what lies behind cannot show in an 8-bit picture, nor by more than 4 in a 16-bit one.
inline constexpr float kLeastTransmittance = 1.0F / 16384;

/// Of two coplanar fragments, the greater is on top: a blended one over an opaque one, or else the one drawn later.
inline auto tie_rank(const Tile& tile, const Fragment& fragment) {
  const raster::TileTriangle& triangle = tile.triangles[fragment.triangle];
  return std::tuple(!fragment.is_opaque(), triangle.draw, triangle.index);
}

using SampleTransmittances = std::array<glm::vec3, raster::kSamples>;

/// The plain resolve: orders one pixel's fragments at each of its samples, in n log n however they cross.
/// `reaching` is what gets through to them, and then what gets through them too.
/// Returns how much of each one's colour reaches the pixel.
std::vector<glm::vec3> weigh_by_sample(const Tile& tile, std::span<const Place> order, SampleTransmittances& reaching);

}  // namespace sheer::exact
