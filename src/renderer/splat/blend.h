#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "renderer/splat/footprints.h"
#include "sheer/image.h"

namespace sheer::splatting {

/// Less than this of what lies behind changes no pixel by a quarter of an 8-bit step.
inline constexpr float kLeastTransmittance = 1.0F / 1024;

/// Blends the splats of the tile at that corner from front to back, in their own space, and lays them over `picture`.
void blend_tile(const Footprints& all, std::span<const std::uint32_t> splats, int left, int top, Image& picture);

/// One splat, or the points of one cloud, in one pixel.
struct Fragment {
  float depth, alpha;
  glm::vec3 color;      // in the space of the footprints
  std::uint32_t index;  // of its footprint
};

using TileFragments = std::array<std::vector<Fragment>, kTilePixels>;

/// The same splats as a list for each pixel, in their order, without those that are hidden in any order.
void gather_tile(const Footprints& all, std::span<const std::uint32_t> splats, int left, int top, bool by_pixel,
                 TileFragments& out);

}  // namespace sheer::splatting
