#include "renderer/visibility/prepared_instance.h"

#include <algorithm>
#include <glm/geometric.hpp>
#include <map>

#include "base/parallel.h"

namespace sheer::visibility {
namespace {

scene::Cull cull_of(const scene::Material& material) {
  if (material.passes.empty()) return material.double_sided ? scene::Cull::off : scene::Cull::back;
  std::optional<scene::Cull> common;
  for (const scene::Pass& pass : material.passes) {
    if (pass.color_mask == std::array<bool, 4>{}) continue;
    common = common.value_or(pass.cull) == pass.cull ? pass.cull : scene::Cull::off;
  }
  return common.value_or(scene::Cull::off);
}

/// The place in `groups` of the innermost faded one from `group` outwards, which is added if it is new.
int place_of(const scene::Group* group, std::vector<FadedGroup>& groups, std::map<const scene::Group*, int>& places) {
  if (group == nullptr) return FadedGroup::kNone;
  if (const auto known = places.find(group); known != places.end()) return known->second;
  const int parent = place_of(group->parent.get(), groups, places);
  if (group->opacity >= 1) return places[group] = parent;
  groups.push_back({group->opacity, parent});
  return places[group] = static_cast<int>(groups.size()) - 1;
}

}  // namespace

PreparedView::PreparedView(const geometry::View& view, const FragmentShader& shader, Cache& cache)
    : instances(view.instances.size()) {
  std::map<const scene::Group*, int> places;
  for (std::size_t i = 0; i < instances.size(); ++i)
    instances[i].group = place_of(view.instances[i].keys.group.get(), groups, places);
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
      prepared.adjacency = geometry::adjacency_of(instance.geometry, cache);
      if (!prepared.traits.opaque && !prepared.traits.tinted && material.alpha_mode != AlphaMode::mask &&
          material.passes.empty() && !material.flat_color && prepared.group == FadedGroup::kNone) {
        prepared.ribbons = cache.get<geometry::Ribbons>(
            instance.geometry, 0, [&] { return geometry::Ribbons(*instance.geometry, *prepared.adjacency); });
        if (prepared.ribbons->triangles.empty()) prepared.ribbons.reset();
      }
      prepared.fades_out = material::fades_out(instance, view, cache);
      const auto stretch = [&](int axis) { return glm::length(glm::dvec3(instance.world_from_object[axis])); };
      prepared.position_error = static_cast<float>(std::max({stretch(0), stretch(1), stretch(2)}) *
                                                   prepared.adjacency->largest_coordinate * 0x1p-24);
      prepared.faceted = material.shading != scene::Shading::unlit && instance.geometry->normals.empty();
    }
  });
}

std::vector<scene::Cull> culled_sides(const geometry::View& view) {
  std::vector<scene::Cull> culls;
  culls.reserve(view.instances.size());
  for (const scene::Instance& instance : view.instances) culls.push_back(cull_of(*instance.material));
  return culls;
}

}  // namespace sheer::visibility
