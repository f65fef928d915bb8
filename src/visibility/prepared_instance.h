#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/cache.h"
#include "material/cutout_map.h"
#include "visibility/fragment_shader.h"
#include "world/adjacency.h"
#include "world/view.h"

namespace sheer::visibility {

/// What the tiles need to know of one instance.
struct PreparedInstance {
  const scene::Instance* instance = nullptr;
  material::Traits traits;
  std::shared_ptr<const world::Adjacency> adjacency;
  std::optional<material::Cutout> cutout;
  float position_error = 0;  // how far rounding to float may have moved a vertex, in world units
  bool faceted = false;      // its shading jumps where triangles meet at an angle
  bool fades_out = false;    // towards its open edges
};

/// One for each instance. Builds what `cache` lacks, in parallel.
std::vector<PreparedInstance> prepare_instances(const world::View& view, const FragmentShader& shader, Cache& cache);

/// The sides that the material does not show.
scene::Cull culled_sides(const scene::Material& material);

}  // namespace sheer::visibility
