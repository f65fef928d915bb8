#include <algorithm>

#include "renderer/visibility/tile.h"

namespace sheer::visibility {
namespace {

std::uint64_t component_key(const BinnedTriangle& binned) {
  return std::uint64_t{binned.entry.instance} << 32 | binned.adjacency.component;
}

// Most of this misses the cache, so each level of indirection is prefetched for many triangles at once.
void fetch_triangles(const TileInputs& inputs, std::span<const raster::BinEntry> entries, Tile& tile) {
  const raster::Binner& binner = *inputs.binner;
  tile.binned_triangles.resize(entries.size());
  constexpr std::size_t kAtOnce = 64;
  for (std::size_t first = 0; first < entries.size(); first += kAtOnce) {
    const auto some = entries.subspan(first, std::min(kAtOnce, entries.size() - first));
    for (const raster::BinEntry entry : some) {
      const std::uint32_t index = binner.index(entry);
      const PreparedInstance& prepared = inputs.instances[entry.instance];
      __builtin_prefetch(&prepared.instance->geometry->indices[std::size_t{3} * index]);
      __builtin_prefetch(&prepared.adjacency->triangles[index]);
      __builtin_prefetch(binner.shapes(entry.instance) + index);
    }
    const std::span<BinnedTriangle> binned_triangles(tile.binned_triangles.begin() + first, some.size());
    for (std::size_t i = 0; i < some.size(); ++i) {
      binned_triangles[i].entry = some[i], binned_triangles[i].corners = binner.corners(some[i]);
      for (const raster::ScreenVertex* corner : binned_triangles[i].corners) __builtin_prefetch(corner);
    }
    for (BinnedTriangle& binned : binned_triangles) {
      binned.index = binner.index(binned.entry);
      binned.range = raster::Binner::depth_range(binned.corners, tile.x, tile.y);
      binned.adjacency = inputs.instances[binned.entry.instance].adjacency->triangles[binned.index];
      binned.shape = binner.shapes(binned.entry.instance)[binned.index];
    }
  }
}

}  // namespace

void find_patches(const TileInputs& inputs, std::span<const raster::BinEntry> entries, Tile& tile) {
  fetch_triangles(inputs, entries, tile);
  // Components are numbered by their first triangles, so a mesh that lists them in turn is in order already.
  if (!std::ranges::is_sorted(tile.binned_triangles, {}, component_key))
    std::ranges::stable_sort(tile.binned_triangles, {}, component_key);

  tile.patches.clear();
  for (std::uint32_t next = 0; next < tile.binned_triangles.size();) {
    const BinnedTriangle& first = tile.binned_triangles[next];
    Patch patch{next, 0, first.entry.instance, first.range.nearest, first.range.farthest, first.adjacency.curved,
                false};
    for (; next < tile.binned_triangles.size() && component_key(tile.binned_triangles[next]) == component_key(first);
         ++next) {
      const BinnedTriangle& binned = tile.binned_triangles[next];
      patch.nearest = std::max(patch.nearest, binned.range.nearest);
      patch.farthest = std::min(patch.farthest, binned.range.farthest);
      patch.smooth |= binned.shape != raster::Shape::thin;
    }
    patch.count = next - patch.first;
    patch.smooth &= !inputs.plain;
    tile.patches.append() = patch;
  }
  std::ranges::sort(tile.patches, [](const Patch& a, const Patch& b) { return a.nearest > b.nearest; });
}

}  // namespace sheer::visibility
