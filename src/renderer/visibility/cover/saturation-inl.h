// Finds where translucent fragments hide all that is behind them.
#if defined(SHEER_VISIBILITY_SATURATION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_SATURATION_INL_H
#undef SHEER_VISIBILITY_SATURATION_INL_H
#else
#define SHEER_VISIBILITY_SATURATION_INL_H
#endif

#include <algorithm>

#include "renderer/raster/mask_points-inl.h"
#include "renderer/visibility/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// A pixel with fewer fragments is not worth the check.
inline constexpr std::size_t kLeastSaturating = 96;

/// Optical depths are in 256ths, and rounded down. This one lets through under half of `kLeastTransmittance`.
inline constexpr int kSaturated = 256 * 21 / 2;

/// This is no more than -log(t) of the clearest channel, and close to that for all but the strongest fragments.
inline int optical_depth(const Tile& tile, const Fragment& fragment) {
  const glm::vec3& absorbs = tile.edge_samples[fragment.sample].absorbs;
  const float least = std::min({absorbs.r, absorbs.g, absorbs.b});
  return least >= 1 ? kSaturated : static_cast<int>(512 * least / (2 - least));
}

/// Adds to the optical depth of some samples. Returns whether every sample is now saturated.
inline bool absorb(SampleValues& depths, const Mask& samples, int optical_depth) {
  const hn::RebindToSigned<RowTag> d;
  const auto more = hn::Set(d, static_cast<std::int16_t>(optical_depth));
  auto least = hn::Set(d, kSaturated);
  for (int first_row = 0; first_row < 16; first_row += kRowsPerPart) {
    auto rows = hn::BitCast(d, hn::Load(RowTag(), &samples.rows[first_row]));
    for (int column = 0; column < 16; ++column, rows += rows) {
      std::int16_t* at = &depths[16 * column + first_row];
      const auto depth = hn::SaturatedAdd(hn::Load(d, at), hn::And(hn::BroadcastSignBit(rows), more));
      hn::Store(depth, d, at);
      least = hn::Min(least, depth);
    }
  }
  return hn::AllTrue(d, hn::Eq(least, hn::Set(d, kSaturated)));
}

/// Enough translucent fragments occlude as an opaque one does. Finding that depth now and then keeps a tile's fragments
/// few, however many triangles lie behind. They must have their opacities. Returns whether any pixel is saturated.
inline bool occlude_saturated_edges(Tile& tile) {
  bool saturates = false;
  for (const unsigned pixel : MaskPoints(load(tile.edge_pixels))) {
    if (tile.edges[pixel].count < kLeastSaturating) continue;
    tile.unsorted.clear();
    std::int64_t total = 0;
    for (std::uint32_t i = tile.edges[pixel].last; i != kNoLink; i = tile.fragments[i].previous) {
      tile.unsorted.append() = {tile.fragments[i].farthest, i};
      total += std::int64_t{optical_depth(tile, tile.fragments[i])} * tile.fragments[i].count;
    }
    if (total < kSaturated * raster::kSamples) continue;
    std::ranges::sort(tile.unsorted, std::greater(), &SortKey::bound);
    tile.sample_values[0].fill(0);
    for (const auto [farthest, i] : tile.unsorted) {
      if (!absorb(tile.sample_values[0], tile.fragments[i].samples, optical_depth(tile, tile.fragments[i]))) continue;
      tile.occlusion[pixel] = std::max(tile.occlusion[pixel], farthest);
      saturates = true;
      break;
    }
  }
  return saturates;
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
