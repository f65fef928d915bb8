#include "realtime/layers/compositor.h"

#include <hwy/cache_control.h>

#include <atomic>
#include <memory>
#include <vector>

#include "base/parallel.h"
#include "realtime/layers/plan.h"
#include "realtime/layers/tile.h"

namespace sheer::layers {
namespace {

using DrawList = std::vector<const Draw*>;

/// A task takes this many tiles of one row of tiles.
constexpr int kTilesPerTask = 8;

struct Worker {
  Tile tile;
  std::array<DrawList, kTilesPerTask> draws_by_tile;
};

int pieces(int size, int piece) { return (size + piece - 1) / piece; }

std::uint64_t compose_strip(const PixelBox& strip, const DrawList& draws, Worker& worker, Image& out) {
  for (DrawList& list : worker.draws_by_tile) list.clear();
  for (const Draw* draw : draws) {
    const PixelBox box = overlap(draw->box, strip);
    if (box.empty()) continue;
    for (int i = (box.left - strip.left) / kTileWidth; strip.left + i * kTileWidth < box.right; ++i) {
      worker.draws_by_tile[i].push_back(draw);
    }
  }
  std::uint64_t blended = 0;
  for (int i = 0, left = strip.left; left < strip.right; ++i, left += kTileWidth) {
    worker.tile.box = overlap({left, strip.top, left + kTileWidth, strip.bottom}, strip);
    blended += compose_tile(worker.draws_by_tile[i], worker.tile, out);
  }
  hwy::FlushStream();
  return blended;
}

/// Of each pixel of the draw's box; empty if all are covered.
std::vector<float> coverage_mask(const Draw& draw) {
  const PixelBox& box = draw.box;
  if (draw.outline.empty() && draw.lower.x <= box.left && draw.lower.y <= box.top && draw.upper.x >= box.right &&
      draw.upper.y >= box.bottom) {
    return {};
  }
  std::vector<float> mask(static_cast<std::size_t>(box.width()) * box.height());
  const auto coverage = std::make_unique<Coverage>();
  for (int top = box.top; top < box.bottom; top += kTileHeight) {
    for (int left = box.left; left < box.right; left += kTileWidth) {
      coverage->cover(draw, {left, top, left + kTileWidth, top + kTileHeight});
      for (int y = 0; y < coverage->rows().end; ++y) {
        const Coverage::Row& row = coverage->row(y);
        float* out = &mask[static_cast<std::size_t>(top - box.top + y) * box.width() + (left - box.left)];
        for (int x = row.span.begin; x < row.span.end; ++x) out[x] = row.scale * row.values[x];
      }
    }
  }
  return mask;
}

}  // namespace

std::uint64_t compose_on_cpu(const Composition& composition, Image& out) {
  const std::vector<Draw> draws = plan(composition, Consumer::tiles);
  std::vector<DrawList> draws_by_row(pieces(out.height(), kTileHeight));
  for (const Draw& draw : draws) {
    for (int row = draw.box.top / kTileHeight; row * kTileHeight < draw.box.bottom; ++row) {
      draws_by_row[row].push_back(&draw);
    }
  }

  constexpr int kStripWidth = kTilesPerTask * kTileWidth;
  const std::size_t strips_per_row = pieces(out.width(), kStripWidth);
  std::vector<std::unique_ptr<Worker>> workers(worker_count());
  std::atomic<std::uint64_t> blended = 0;
  parallel_for(draws_by_row.size() * strips_per_row, 1, [&](std::size_t strip, std::size_t /*end*/) {
    std::unique_ptr<Worker>& worker = workers[worker_index()];
    if (!worker) worker = std::make_unique<Worker>();
    const int row = static_cast<int>(strip / strips_per_row), top = row * kTileHeight;
    const int left = static_cast<int>(strip % strips_per_row) * kStripWidth;
    const PixelBox box = overlap({left, top, left + kStripWidth, top + kTileHeight}, {0, 0, out.width(), out.height()});
    blended += compose_strip(box, draws_by_row[row], *worker, out);
  });
  return blended;
}

scene::LayerDraws draws_of(const Composition& composition) {
  const auto draws = std::make_shared<const std::vector<Draw>>(plan(composition, Consumer::graphics_api));
  return {composition.size.width, composition.size.height, composition.color_space, draws->size(),
          [draws](std::size_t index) {
            scene::LayerDraw draw = static_cast<const scene::LayerDraw&>((*draws)[index]);
            draw.coverage = coverage_mask((*draws)[index]);
            return draw;
          }};
}

}  // namespace sheer::layers
