#pragma once

#include <span>

#include "renderer/visibility/tile.h"

namespace sheer::visibility {

/// The patches from `first` on whose depths overlap, directly or through others.
std::span<Patch> overlap_group_from(Patch* first, Patch* last);

/// Patches are compared before their triangles' tolerances are known; this is far more than any of those.
inline constexpr float kDepthMargin = 1 + 1e-4F;

/// Stacked panes seen obliquely overlap in depth, although they do not cross. This orders a group of flat patches
/// by their planes, or if coplanar as they were drawn, and lists them in `tile.planar_layers`. It fails, and changes
/// nothing, if a plane leaves `room` within the tile.
bool order_planar_layers(const TileInputs& inputs, Tile& tile, std::span<Patch> group, raster::DepthRange room);

}  // namespace sheer::visibility
