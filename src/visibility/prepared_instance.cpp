#include "visibility/prepared_instance.h"

#include <algorithm>
#include <glm/geometric.hpp>

#include "core/parallel.h"

namespace sheer::visibility {

std::vector<PreparedInstance> prepare_instances(const world::View& view, const FragmentShader& shader, Cache& cache) {
  std::vector<PreparedInstance> instances(view.instances.size());
  // An instance's cut-out is a task of its own, since a model may be one large mesh with one large texture.
  parallel_for(2 * instances.size(), 1 + instances.size() / 32, [&](std::size_t begin, std::size_t end) {
    for (std::size_t task = begin; task < end; ++task) {
      const std::size_t i = task / 2;
      const scene::Instance& instance = view.instances[i];
      const scene::Material& material = *instance.material;
      PreparedInstance& prepared = instances[i];
      if (task % 2 == 1) {
        if (material.alpha_mode == AlphaMode::mask) prepared.cutout.emplace(instance.material, cache);
        if (const auto& leaves = shader.traits(static_cast<std::uint32_t>(i)).leaves)
          prepared.cutout.emplace(instance.material, cache, leaves->doubles ? 2 : 1);
        continue;
      }
      prepared.instance = &instance;
      prepared.traits = shader.traits(static_cast<std::uint32_t>(i));
      prepared.adjacency = world::adjacency_of(instance.geometry, cache);
      prepared.fades_out = material::fades_out(instance, view, cache);
      const auto stretch = [&](int axis) { return glm::length(glm::dvec3(instance.world_from_object[axis])); };
      prepared.position_error = static_cast<float>(std::max({stretch(0), stretch(1), stretch(2)}) *
                                                   prepared.adjacency->largest_coordinate * 0x1p-24);
      prepared.faceted = material.shading != scene::Shading::unlit && instance.geometry->normals.empty();
    }
  });
  return instances;
}

scene::Cull culled_sides(const scene::Material& material) {
  if (material.passes.empty()) return material.double_sided ? scene::Cull::off : scene::Cull::back;
  std::optional<scene::Cull> common;
  for (const scene::Pass& pass : material.passes) {
    if (pass.color_mask == std::array<bool, 4>{}) continue;
    common = common.value_or(pass.cull) == pass.cull ? pass.cull : scene::Cull::off;
  }
  return common.value_or(scene::Cull::off);
}

}  // namespace sheer::visibility
