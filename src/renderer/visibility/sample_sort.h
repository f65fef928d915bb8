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
  if (fragment.is_opaque()) return glm::vec3(0);
  if (fragment.kind == FragmentKind::translucent) return glm::vec3(1 - tile.shaded_colors[fragment.color].a);
  const PremulRgba& tint = tile.shaded_colors[fragment.color + 1];
  return {tint.r, tint.g, tint.b};
}

/// The plain resolve: orders one pixel's fragments at each of its samples, in n log n however they cross.
/// `reaching` is what gets through to them, and then what gets through them too.
/// None may be an `Outline::pair`. Returns how much of each one's colour reaches the pixel.
std::vector<glm::vec3> weigh_by_sample(const TileInputs& inputs, const Tile& tile, int pixel,
                                       std::span<const SortKey> order, SampleTransmittances& reaching);

}  // namespace sheer::visibility
