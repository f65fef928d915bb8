#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/cache.h"
#include "renderer/geometry/adjacency.h"
#include "renderer/geometry/ribbons.h"
#include "renderer/geometry/view.h"
#include "renderer/material/cutout_map.h"
#include "renderer/visibility/fragment_shader.h"
#include "renderer/visibility/group_fade.h"

namespace sheer::visibility {

/// What the tiles need to know of one instance.
struct PreparedInstance {
  const scene::Instance* instance = nullptr;
  material::Traits traits;
  std::shared_ptr<const geometry::Adjacency> adjacency;
  std::shared_ptr<const geometry::Ribbons> ribbons;  // if it is made of those, and they are translucent
  std::optional<material::Cutout> cutout;
  float position_error = 0;       // how far rounding to float may have moved a vertex, in world units
  bool faceted = false;           // its shading jumps where triangles meet at an angle
  bool fades_out = false;         // towards its open edges
  int group = FadedGroup::kNone;  // the innermost faded one
};

struct PreparedView {
  /// Builds what `cache` lacks, in parallel.
  PreparedView(const geometry::View& view, const FragmentShader& shader, Cache& cache);

  std::vector<PreparedInstance> instances;
  std::vector<FadedGroup> groups;
};

/// For each instance, the sides that its material does not show.
std::vector<scene::Cull> culled_sides(const geometry::View& view);

}  // namespace sheer::visibility
