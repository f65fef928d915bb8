#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <span>
#include <vector>

#include <map>
#include "base/stopwatch.h"
#include "realtime/engine/plan.h"
#include "renderer/raster/binner.h"
#include "renderer/shade/shader.h"

namespace sheer::engine {

/// One of a plan's steps, as it concerns one tile.
struct TileStep {
  std::uint32_t step = 0;
  std::span<const raster::BinEntry> triangles;  // of a `DrawPass`
};

/// A frame's views made ready to draw, and which steps each tile has to run. Keeps its memory between frames.
class Schedule {
 public:
  /// Keeps references to `frame` and `cache`.
  void prepare(const frame::Frame& frame, const Plan& plan, Cache& cache, Stopwatch& stopwatch);

  const raster::Binner& binner(std::uint32_t view) const { return views_[view].binner; }
  const shade::Shader& shader(std::uint32_t view) const { return *views_[view].shader; }

  const scene::Geometry& geometry(const DrawPass& step) const {
    return *frame_->views[step.view].view.instances[step.instance].geometry;
  }

  /// Restates depths that one view left as another measures them, for a camera that clears nothing.
  void convert_depths(std::uint32_t from_view, std::uint32_t to_view, std::span<float> depths) const;

  /// Leaves out of a stored pass the tiles from that one on, in reading order: the pool has run out.
  void cut_off(std::uint32_t step, std::uint32_t tile) { first_dropped_tiles_[step] = tile; }

  /// In the plan's order, without the draws that miss the tile: a tile's cost does not grow with those.
  void list_steps(int tile_x, int tile_y, std::vector<TileStep>& steps) const;

 private:
  struct PreparedView {
    raster::Binner binner;
    std::unique_ptr<shade::Shader> shader;
    std::vector<std::vector<std::uint32_t>> steps_of_draw;
  };
  const frame::Frame* frame_ = nullptr;
  std::deque<PreparedView> views_;
  std::vector<TileStep> steps_everywhere_;
  std::map<std::uint32_t, std::uint32_t> first_dropped_tiles_;  // by step
};

}  // namespace sheer::engine
