#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "renderer/geometry/adjacency.h"
#include "renderer/geometry/ribbons.h"
#include "renderer/geometry/view.h"
#include "renderer/material/cutout_map.h"
#include "renderer/visibility/resolve/group_fade.h"
#include "renderer/visibility/surface_buffer.h"

namespace sheer::visibility {

/// `plain` takes none of the fast paths, and is what they are tested against.
enum class Method { fast, plain };

/// The way that an instance's triangles take through a tile.
enum class Route {
  depth_buffer,  // opaque: the dense layer, and fragments that are cut against each other
  layers,        // translucent: layers where it fills pixels, and sorted fragments at its edges
  fragments,     // sorted fragments everywhere
};

/// What the tiles need to know of one instance.
struct PreparedInstance {
  const scene::Instance* instance = nullptr;
  material::Traits traits;
  Route route = Route::fragments;
  std::shared_ptr<const geometry::Adjacency> adjacency;
  std::shared_ptr<const geometry::Ribbons> ribbons;  // set if it may be drawn as strands
  std::optional<material::Cutout> cutout;
  float position_error = 0;       // how far rounding to float may have moved a vertex, in world units
  int group = FadedGroup::kNone;  // the innermost faded group that it is in
};

struct PreparedView {
  /// Builds what `cache` lacks, in parallel.
  PreparedView(const geometry::View& view, const OpacitySource& source, Method method, Cache& cache);

  std::vector<PreparedInstance> instances;
  std::vector<FadedGroup> groups;
  bool has_ribbons = false, has_refraction = false;
};

/// For each instance, the sides that its material does not show.
std::vector<scene::Cull> culled_sides(const geometry::View& view);

}  // namespace sheer::visibility
