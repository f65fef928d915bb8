#pragma once

#include <array>
#include <cstdint>

#include "realtime/layers/draw.h"

namespace sheer::layers {

inline constexpr int kTileWidth = 64, kTileHeight = 32;

/// The area of each pixel of one tile that a draw covers. Rows and columns count from the tile's corner.
class Coverage {
 public:
  /// Pixel x is covered by `scale * values[x]`. The groups that `span` touches are valid, and 0 outside the shape.
  struct Row {
    const float* values = nullptr;
    float scale = 1;
    Span span;
  };

  /// `tile` must meet the draw's box.
  void cover(const Draw& draw, const PixelBox& tile);

  /// The rows that the draw's box meets.
  Span rows() const { return {box_.top, box_.bottom}; }
  const Row& row(int y) const { return rows_[y]; }

 private:
  void cover_rectangle(Point lower, Point upper);
  void add_edge(Point from, Point to);
  void sum_row(int y, bool hard_edges);

  PixelBox box_;
  std::array<Row, kTileHeight> rows_;
  alignas(64) float columns_[2 * kTileWidth]{};  // of a rectangle, with room to write past the end
  alignas(64) float values_[kTileHeight][kTileWidth]{};
  // How much the signed area grows from each pixel to the next, and the groups where it does. All 0 between draws.
  float steps_[kTileHeight][kTileWidth]{};
  std::array<std::uint32_t, kTileHeight> stepped_groups_{};
};

}  // namespace sheer::layers
