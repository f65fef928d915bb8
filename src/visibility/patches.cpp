#include <algorithm>

#include "visibility/tile.h"

namespace sheer::visibility {
namespace {

std::uint64_t sheet_key(const Member& member) { return std::uint64_t{member.entry.draw} << 32 | member.links.sheet; }

// Most of this is far from the cache, so each step of the way to it is asked for ahead, for many triangles at once.
void fetch_members(const Frame& frame, Tile& tile) {
  const raster::Binner& binner = *frame.binner;
  const std::span<const raster::BinEntry> entries = binner.entries(tile.x, tile.y);
  tile.members.resize(entries.size());
  constexpr std::size_t kAtOnce = 64;
  for (std::size_t first = 0; first < entries.size(); first += kAtOnce) {
    const auto some = entries.subspan(first, std::min(kAtOnce, entries.size() - first));
    for (const raster::BinEntry entry : some) {
      const std::uint32_t index = binner.index(entry);
      const Surface& surface = frame.surfaces[entry.draw];
      __builtin_prefetch(&surface.draw->geometry->indices[std::size_t{3} * index]);
      __builtin_prefetch(&surface.links->triangles[index]);
      __builtin_prefetch(binner.shapes(entry.draw) + index);
    }
    const std::span<Member> members(tile.members.begin() + first, some.size());
    for (std::size_t i = 0; i < some.size(); ++i) {
      members[i].entry = some[i], members[i].corners = binner.corners(some[i]);
      for (const raster::ScreenVertex* corner : members[i].corners) __builtin_prefetch(corner);
    }
    for (Member& member : members) {
      member.index = binner.index(member.entry);
      member.range = raster::Binner::nearness_range(member.corners, tile.x, tile.y);
      member.links = frame.surfaces[member.entry.draw].links->triangles[member.index];
      member.shape = binner.shapes(member.entry.draw)[member.index];
    }
  }
}

}  // namespace

void find_patches(const Frame& frame, Tile& tile) {
  fetch_members(frame, tile);
  // Sheets are numbered by their first triangles, so a mesh whose sheets come one after another is in order already.
  if (!std::ranges::is_sorted(tile.members, {}, sheet_key)) std::ranges::stable_sort(tile.members, {}, sheet_key);

  tile.patches.clear();
  for (std::uint32_t next = 0; next < tile.members.size();) {
    const Member& first = tile.members[next];
    Patch patch{next, 0, first.entry.draw, first.range.nearest, first.range.farthest, first.links.curved, false};
    for (; next < tile.members.size() && sheet_key(tile.members[next]) == sheet_key(first); ++next) {
      const Member& member = tile.members[next];
      patch.nearest = std::max(patch.nearest, member.range.nearest);
      patch.farthest = std::min(patch.farthest, member.range.farthest);
      patch.smooth |= member.shape != raster::Shape::thin;
    }
    patch.count = next - patch.first;
    patch.smooth &= !frame.plain;
    tile.patches.append() = patch;
  }
  std::ranges::sort(tile.patches, [](const Patch& a, const Patch& b) { return a.nearest > b.nearest; });
}

}  // namespace sheer::visibility
