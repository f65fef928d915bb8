#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "raster/tile.h"
#include "scene/view.h"

namespace sheer::raster {

/// A triangle in a tile's list.
struct BinEntry {
  std::uint32_t draw;
  std::uint32_t triangle;  // for the binner alone: a clipped triangle has several entries
};

/// The front end: transforms, culls and clips a view's triangles, and lists them for each tile.
/// It keeps its memory between frames, and nothing else.
class Binner {
 public:
  Binner();
  ~Binner();

  /// `culls` has one entry for each draw. `view` must outlive the calls below, which any thread may make.
  void bin(const scene::View& view, std::span<const scene::Cull> culls);

  int tiles_across() const;
  int tiles_down() const;

  /// The triangles that may touch a tile, in the order of the draws and of their indices.
  std::span<const BinEntry> entries(int tile_x, int tile_y) const;

  TileTriangle set_up(BinEntry entry, int tile_x, int tile_y) const;

  /// The distance from the camera's plane that a nearness stands for.
  double distance(float nearness) const;
};

}  // namespace sheer::raster
