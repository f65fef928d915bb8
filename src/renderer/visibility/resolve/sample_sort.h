#pragma once

#include <array>
#include <glm/vec3.hpp>
#include <span>
#include <vector>

#include "renderer/raster/samples.h"
#include "renderer/visibility/tile.h"

namespace sheer::visibility {

using SampleTransmittances = std::array<glm::vec3, raster::kSamples>;

inline glm::vec3 transmittance(const Tile& tile, const Fragment& fragment) {
  return 1.0F - tile.edge_samples[fragment.sample].absorbs;
}

/// Copies a pixel's fragments to `tile.in_pixel`, but for those that are occluded or clear, and lists them in
/// `tile.unsorted`. The weights of their samples start again from 0.
inline void gather_pixel(Tile& tile, unsigned pixel) {
  tile.in_pixel.clear(), tile.unsorted.clear();
  for (std::uint32_t i = tile.edges[pixel].last; i != kNoLink; i = tile.fragments[i].previous) {
    const Fragment& fragment = tile.fragments[i];
    EdgeSample& sample = tile.edge_samples[fragment.sample];
    sample.weight = glm::vec3(0);
    const bool shows = (fragment.nearest >= tile.occlusion[pixel]) & !sample.is_clear;
    tile.unsorted.spare() = {fragment.nearest, static_cast<std::uint32_t>(tile.in_pixel.size())};
    tile.in_pixel.spare() = fragment;
    tile.unsorted.keep_spare(shows), tile.in_pixel.keep_spare(shows);
  }
}

/// The plain resolve: orders one pixel's fragments at each of its samples, in n log n however they cross.
/// `reaching` is what gets through to them, and then what gets through them too.
/// Returns how much of each one's colour reaches the pixel.
std::vector<glm::vec3> weigh_by_sample(const TileInputs& inputs, const Tile& tile, int pixel,
                                       std::span<const SortKey> order, SampleTransmittances& reaching);

}  // namespace sheer::visibility
