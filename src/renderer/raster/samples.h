#pragma once

#include <cmath>
#include <cstdint>

#include "renderer/raster/tile.h"

namespace sheer::raster {

// A pixel's 256 samples are a 16x16 grid turned a little, which helps edges along the axes. Over all angles, this turn
// has the error of a straight grid; twice as much has a fifth more, and scattered patterns are worse still.
inline constexpr int kSamples = 256;
inline constexpr float kTurn = 1.0F / 32;
constexpr float sample_x(float column, float row) { return (column + 0.5F + (row - 7.5F) * kTurn) / 16; }
constexpr float sample_y(float column, float row) { return (row + 0.5F - (column - 7.5F) * kTurn) / 16; }

/// The samples where a plane is positive, as a count of each row's first samples, and which side of it to keep.
/// The negated plane gets the same counts, and so exactly the other samples.
struct HalfPlane {
  Plane count;  // of row 0, at a pixel's top left corner; to be rounded to the nearest
  float count_per_row;
  std::uint16_t flip;  // all ones if the samples after the count are the ones

  HalfPlane() = default;
  explicit HalfPlane(const Plane& plane) {
    const float per_row = plane.dx * (kTurn / 16) + plane.dy * (1.0F / 16);
    // The divisor is kept away from 0, which it would be for a line that runs along the rows.
    const float exact = plane.dx * (1.0F / 16) - plane.dy * (kTurn / 16);
    const float per_column = exact + std::copysign(std::abs(per_row) * 0x1p-24F, exact);
    const float scale = -1 / per_column;
    count = {plane.dx * scale, plane.dy * scale, plane.at(sample_x(0, 0), sample_y(0, 0)) * scale + 0.5F};
    count_per_row = per_row * scale;
    flip = per_column > 0 ? 0xffff : 0;
  }

  /// The side of `edge` on which its triangle lies.
  explicit HalfPlane(const Edge& edge)
      : HalfPlane(edge.top == edge.bottom ? Plane{0, 1, -edge.top}
                                          : Plane{1, -edge.dx_dy, edge.y * edge.dx_dy - edge.x}) {
    flip ^= edge.inside_after ? 0 : 0xffff;
  }
};

}  // namespace sheer::raster
