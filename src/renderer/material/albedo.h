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

  /// The same for GGX in whole numbers, so that one load fetches a cell: `x` at its four corners row by row, then `y`.
  static constexpr int kWhole = 32000;
  std::array<std::array<std::int16_t, 8>, std::size_t{kSide} * kSide> ggx_cells;
};

/// Integrated on first use.
const AlbedoTable& albedo_table();

}  // namespace sheer::material
