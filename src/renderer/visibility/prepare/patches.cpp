// Groups a tile's triangles by the smooth surface that they belong to.
#include <algorithm>
#include <bit>

#include "renderer/visibility/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/visibility/prepare/patches.cpp"
#include <hwy/foreach_target.h>

#include "renderer/visibility/resolve/depth_sort-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

namespace {

// Nearly every look-up here misses the cache, so each level of indirection is fetched for many triangles at once.
HWY_INLINE void fetch(const TileInputs& inputs, std::span<const raster::BinEntry> entries, BinnedTriangle* out) {
  const raster::Binner& binner = *inputs.binner;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    out[i].entry = entries[i];
    out[i].adjacency = &inputs.view->instances[entries[i].instance].adjacency->triangles[binner.index(entries[i])];
    __builtin_prefetch(out[i].adjacency);
    binner.prefetch(entries[i]);
  }
  for (std::size_t i = 0; i < entries.size(); ++i) {
    out[i].corners = binner.corners(entries[i]);
    for (const raster::ScreenVertex* corner : out[i].corners) __builtin_prefetch(corner);
  }
}

HWY_INLINE void find_bounds(const Tile& tile, BinnedTriangle& binned) {
  constexpr int kPixel = 1 << raster::kSubpixelBits, kTile = kTileSide * kPixel;
  const auto d = kFourInts;
  // Inverse depths are positive, so as integers they have the same order.
  const auto corner = [&](int i) HWY_ATTR { return hn::LoadU(d, &binned.corners[i]->x); };
  const auto least = hn::Min(corner(0), hn::Min(corner(1), corner(2)));
  const auto most = hn::Max(corner(0), hn::Max(corner(1), corner(2)));
  const auto origin = hn::InterleaveLower(d, hn::Set(d, tile.x * kTile), hn::Set(d, tile.y * kTile));
  const auto bounds = hn::ConcatLowerLower(d, most, least) - origin;
  const auto store_box = [&](int lower_bias, int upper_bias, PixelBox& box) HWY_ATTR {
    const auto bias = hn::ConcatLowerLower(d, hn::Set(d, upper_bias), hn::Set(d, lower_bias));
    const hn::Rebind<std::uint8_t, decltype(d)> bytes;
    const auto pixels = hn::Min(hn::ShiftRight<raster::kSubpixelBits>(bounds + bias), hn::Set(d, kTileSide));
    hn::StoreU(hn::DemoteTo(bytes, pixels), bytes, &box.left);
  };
  store_box(0, kPixel, binned.touched);
  store_box(kPixel / 2 - 1, kPixel / 2, binned.centres);
  const auto depth = [](auto vertex) HWY_ATTR { return hn::GetLane(hn::BitCast(kFour, hn::Broadcast<2>(vertex))); };
  binned.range = {depth(most), depth(least)};
  if (lane_bits(d, hn::Gt(most - least, hn::Set(d, 3 * kTile))) % 4 != 0)
    binned.range = raster::Binner::range_in_tile(binned.corners, tile.x, tile.y);
}

/// Finds patches by a hash table with open addressing. Most triangles are in the patch of the one before.
class PatchTable {
 public:
  PatchTable(Tile& tile, std::size_t triangles) : tile_(tile), mask_(std::bit_ceil(2 * triangles) - 1) {
    tile.patches.clear();
    tile.patch_table.resize(mask_ + 1);
    std::ranges::fill(tile.patch_table, kNoLink);
  }

  HWY_INLINE void add(std::uint32_t number, raster::Shape shape) {
    BinnedTriangle& binned = tile_.binned[number];
    binned.next = kNoLink;
    if (patch_ == nullptr || !holds(*patch_, binned, shape)) {
      if (!find(binned, shape)) {
        *patch_ = {number, number, 1, binned.entry.instance, shape, binned.touched, binned.range};
        return;
      }
    }
    Patch& patch = *patch_;
    tile_.binned[patch.last].next = number, patch.last = number, ++patch.count;
    patch.range = {std::max(patch.range.nearest, binned.range.nearest),
                   std::min(patch.range.farthest, binned.range.farthest)};
    const PixelBox a = patch.touched, b = binned.touched;
    patch.touched = {std::min(a.left, b.left), std::min(a.top, b.top), std::max(a.right, b.right),
                     std::max(a.bottom, b.bottom)};
  }

 private:
  HWY_INLINE bool holds(const Patch& patch, const BinnedTriangle& binned, raster::Shape shape) const {
    return ((patch.instance ^ binned.entry.instance) | (static_cast<int>(patch.shape) ^ static_cast<int>(shape)) |
            (tile_.binned[patch.first].adjacency->component ^ binned.adjacency->component)) == 0;
  }

  // Points `patch_` at the triangle's patch. Returns false if that is a new one.
  HWY_INLINE bool find(const BinnedTriangle& binned, raster::Shape shape) {
    const std::uint32_t key = binned.entry.instance * 40503 + 4 * binned.adjacency->component + static_cast<int>(shape);
    for (std::size_t at = key * 0x9E3779B97F4A7C15U >> 32;; ++at) {
      std::uint32_t& entry = tile_.patch_table[at & mask_];
      if (entry == kNoLink) {
        entry = static_cast<std::uint32_t>(tile_.patches.size());
        patch_ = &tile_.patches.append();
        return false;
      }
      patch_ = &tile_.patches[entry];
      if (holds(*patch_, binned, shape)) return true;
    }
  }

  Tile& tile_;
  std::size_t mask_;
  Patch* patch_ = nullptr;
};

}  // namespace

void find_patches_simd(const TileInputs& inputs, std::span<const raster::BinEntry> entries, Tile& tile) {
  constexpr std::size_t kAtOnce = 64;
  tile.binned.resize(entries.size());
  PatchTable table(tile, entries.size());
  for (std::size_t first = 0; first < entries.size(); first += kAtOnce) {
    const std::size_t end = std::min(first + kAtOnce, entries.size());
    fetch(inputs, entries.subspan(first, end - first), &tile.binned[first]);
    for (std::size_t i = first; i < end; ++i) find_bounds(tile, tile.binned[i]);
    for (std::size_t i = first; i < end; ++i)
      table.add(i, inputs.binner->shapes(entries[i].instance)[inputs.binner->index(entries[i])]);
  }
  tile.unsorted.resize(tile.patches.size());
  for (std::uint32_t i = 0; i < tile.patches.size(); ++i) {
    const Patch& patch = tile.patches[i];
    const material::Traits& traits = inputs.view->instances[patch.instance].traits;
    // The front of a solid often shares its nearest vertex with the back, and should come first to hide it.
    tile.unsorted[i] = {
        patch.range.nearest * (patch.shape == raster::Shape::back ? kDepthMargin : kDepthMargin * kDepthMargin), i};
    if (traits.tinted) tile.buffer.channels = 3;
    tile.buffer.has_refraction |= traits.refracts;
  }
  sort_front_to_back(tile.unsorted, tile.patch_order);
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::visibility {

HWY_EXPORT(find_patches_simd);
void find_patches(const TileInputs& inputs, std::span<const raster::BinEntry> entries, Tile& tile) {
  HWY_DYNAMIC_DISPATCH(find_patches_simd)(inputs, entries, tile);
}

}  // namespace sheer::visibility
#endif
