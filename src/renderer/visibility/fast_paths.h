#pragma once

#include <array>
#include <cstdint>

namespace sheer::visibility {

/// Every shortcut that visibility takes. The plain method takes none: it makes a fragment of each triangle in each
/// pixel, and sorts those at every sample. `PreparedView` chooses which of them an instance may take.
enum class FastPath {
  occlusion_culling,   // what lies behind opaque surfaces is never set up
  opacity_saturation,  // nor is what lies behind enough translucent ones
  smooth_surface,      // inside a smooth surface, the triangle at a pixel's centre stands for the whole pixel
  depth_buffer,        // opaque surfaces hide each other as they arrive, so they are never sorted
  layers,              // translucent surfaces that fill their pixels are weighed a vector of pixels at a time
  exact_area,          // an edge that nothing overlaps is weighed by its area, not by its samples
  cutout_map,          // a cut-out's coverage is read from a table, not tested at each sample
  strands,             // hair is resolved on a coarse grid, with no masks
  mask_splitting,      // translucent edges are sorted once, and split only where they cross
  sorting_network,     // where splitting would cost more, a vector of samples is sorted at a time
};
inline constexpr int kFastPathCount = static_cast<int>(FastPath::sorting_network) + 1;

/// How often each was taken, for tests and for tuning.
struct PathCounts {
  std::array<std::uint64_t, kFastPathCount> counts{};
  std::uint64_t tangled_pixels = 0;             // whose order the fast paths left open, so that they were drawn again
  std::uint64_t regions = 0, shared_tiles = 0;  // ways to divide the work, which change no picture

  std::uint64_t& operator[](FastPath path) { return counts[static_cast<int>(path)]; }
};

}  // namespace sheer::visibility
