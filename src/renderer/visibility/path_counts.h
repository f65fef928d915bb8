#pragma once

#include <array>
#include <cstdint>

namespace sheer::visibility {

/// How often a frame took each way, for tests and for tuning.
struct PathCounts {
  enum Path {
    region,
    shared_tile,
    strands,
    smooth_patch,
    accumulated_layer,
    particle,
    planar_layers,
    faded_edge,
    triangle_pair,
    vertex_light,
    opacity_saturation,
    cutout_map,
    cutout_alpha,  // rasterising
    packet,
    packet_crossing,
    by_area,
    pairwise_correction,
    by_masks,
    coplanar_run,
    faded_groups,
    sample_network,  // resolving
    kCount,
  };
  std::array<std::uint64_t, kCount> counts{};

  std::uint64_t& operator[](Path path) { return counts[path]; }
};

}  // namespace sheer::visibility
