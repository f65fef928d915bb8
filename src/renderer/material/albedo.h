#pragma once

#include <array>
#include <cstdint>
#include <glm/vec4.hpp>

namespace sheer::material {

/// How much of a uniform light each lobe reflects in one bounce. The points run along the square root of n.v, and down
/// the roughness, each from 0 to 1. GGX reflects `f0 * x + f90 * y`, and white sheen `z`.
struct AlbedoTable {
  static constexpr int kSide = 16;  // in cells
  std::array<glm::vec4, std::size_t{kSide + 1} * (kSide + 1)> points;

  /// GGX's albedo is also kept in integers, so that one load fetches a whole cell: `x` at its four corners, and then
  /// `y`.
  static constexpr int kWhole = 32000;
  std::array<std::array<std::int16_t, 8>, std::size_t{kSide} * kSide> ggx_cells;
};

/// The table is integrated when it is first asked for.
const AlbedoTable& albedo_table();

}  // namespace sheer::material
