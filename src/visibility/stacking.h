#pragma once

#include <span>

#include "visibility/tile.h"

namespace sheer::visibility {

/// The patches from `first` on whose depths overlap, directly or through others.
std::span<Patch> cluster_from(Patch* first, Patch* last);

/// Patches are compared before their triangles' tolerances are known; this is far more than any of those.
inline constexpr float kLeeway = 1 + 1e-4F;

/// Stacked panes seen at a slant overlap in depth, although they do not cross. This orders a cluster of flat patches
/// by their planes, or if coplanar as they were drawn, and lists them in `tile.slants`. It fails, and changes nothing,
/// if a plane leaves `room` within the tile.
bool stack_by_planes(const Frame& frame, Tile& tile, std::span<Patch> cluster, raster::NearnessRange room);

}  // namespace sheer::visibility
