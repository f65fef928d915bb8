#include <algorithm>

#include "exact/tile.h"

namespace sheer::exact {
namespace {

// Sheets are numbered by their first triangles, so a mesh whose sheets come one after another is in order already.
void group_by_sheet(const Frame& frame, Tile& tile) {
  const auto key = [&](raster::BinEntry entry) {
    const Links& links = *frame.surfaces[entry.draw].links;
    return std::uint64_t{entry.draw} << 32 | links.triangles[frame.binner->index(entry)].sheet;
  };
  std::ranges::stable_sort(tile.entries, {}, key);
}

// Fails if a sheet's triangles are not all together.
bool list_patches(const Frame& frame, Tile& tile) {
  const raster::Binner& binner = *frame.binner;
  tile.patches.clear();
  for (std::uint32_t next = 0, last_draw = ~0U, last_sheet = 0; next < tile.entries.size();) {
    const std::uint32_t draw = tile.entries[next].draw;
    const Surface& surface = frame.surfaces[draw];
    const Links::Triangle* links = surface.links->triangles.data();
    const raster::Shape* shapes = binner.shapes(draw);
    const Links::Triangle& first = links[binner.index(tile.entries[next])];
    if (draw == last_draw && first.sheet < last_sheet) return false;
    last_draw = draw, last_sheet = first.sheet;

    Patch patch{next, 0, draw, 0, std::numeric_limits<float>::infinity(), first.curved, false};
    for (; next < tile.entries.size() && tile.entries[next].draw == draw; ++next) {
      const std::uint32_t index = binner.index(tile.entries[next]);
      if (links[index].sheet != first.sheet) break;
      const raster::NearnessRange range = binner.nearness_range(tile.entries[next]);
      patch.nearest = std::max(patch.nearest, range.nearest);
      patch.farthest = std::min(patch.farthest, range.farthest);
      patch.smooth |= shapes[index] != raster::Shape::thin;
    }
    patch.count = next - patch.first;
    patch.smooth &= !frame.plain;
    tile.patches.make_room(1);
    tile.patches.push(patch);
  }
  return true;
}

}  // namespace

void find_patches(const Frame& frame, Tile& tile) {
  const std::span<const raster::BinEntry> entries = frame.binner->entries(tile.x, tile.y);
  tile.entries.resize(entries.size());
  std::ranges::copy(entries, tile.entries.begin());
  if (!list_patches(frame, tile)) {
    group_by_sheet(frame, tile);
    list_patches(frame, tile);
  }
  std::ranges::sort(tile.patches, [](const Patch& a, const Patch& b) { return a.nearest > b.nearest; });
}

}  // namespace sheer::exact
