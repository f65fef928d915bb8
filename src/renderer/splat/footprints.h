#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "base/stack.h"
#include "renderer/geometry/view.h"

namespace sheer::splatting {

inline constexpr int kTileSide = 16, kTilePixels = kTileSide * kTileSide;

/// As in training, less alpha than the first is none, and none is above the second.
inline constexpr float kLeastAlpha = 1.0F / 255, kMostAlpha = 0.99F;

/// A Gaussian on the screen. At an offset d from its centre, in pixels, the logarithm of its alpha to base 2 is
/// `log_opacity + xx dx dx + xy dx dy + yy dy dy`.
struct Footprint {
  float x, y, xx, xy, yy, log_opacity;
  glm::vec3 color;                         // in the space of `Footprints`
  float depth;                             // of its centre, from the camera's plane
  float order;                             // what it is sorted by: that depth, or its distance
  glm::vec2 slope;                         // of the depth at which a ray finds it densest
  std::uint16_t left, top, right, bottom;  // the pixels that it reaches, these included
};

/// The splats of one view, projected and listed for each row of tiles. It keeps its memory between frames.
class Footprints {
 public:
  void project(const geometry::View& view);

  const Footprint& operator[](std::uint32_t i) const { return all_[i]; }

  /// The space in which the splats are blended: linear if all the clouds were trained so, and else sRGB.
  ColorSpace space() const { return space_; }

  /// Its cloud in the view, and its number there.
  std::pair<std::uint32_t, std::uint32_t> source_of(std::uint32_t i) const;

  /// One thread's memory for a row of tiles.
  struct Row {
    /// From front to back, by their centres.
    std::span<const std::uint32_t> tile(int x) const {
      return {entries.begin() + starts[x], entries.begin() + starts[x + 1]};
    }

    Stack<std::uint64_t> keys, spare;
    Stack<std::uint32_t> entries;
    std::vector<std::size_t> starts;
  };
  void sort_row(int y, Row& row) const;

 private:
  /// Of one run of splats: those that touch each row of tiles.
  struct Run {
    std::vector<std::uint32_t> starts, entries;
  };

  Stack<Footprint> all_;
  std::vector<std::size_t> firsts_;  // of each cloud
  std::vector<Run> runs_;
  int tiles_across_ = 0;
  ColorSpace space_ = ColorSpace::srgb;
};

}  // namespace sheer::splatting
