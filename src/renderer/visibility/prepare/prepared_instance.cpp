#include "renderer/visibility/prepare/prepared_instance.h"

#include <algorithm>
#include <glm/geometric.hpp>
#include <map>

#include "base/parallel.h"
#include "renderer/scene/mesh.h"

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

/// The attributes that the material reads. A jump in any other cannot show, so it does not end a surface.
geometry::Seams seams_that_show(const scene::Material& material) {
  return {.normals = material.shading != scene::Shading::unlit,
          .uvs = !scene::textures_of(material).empty(),
          .flat_colors = material.flat_color};
}

/// This is the one place where an instance's fast paths are chosen.
void choose_fast_paths(PreparedInstance& prepared, Cache& cache) {
  // A faded group may not be there at all, so it hides nothing, and its layers are not independent of each other.
  if (prepared.group != FadedGroup::kNone) return;
  prepared.route = prepared.traits.opaque ? Route::depth_buffer : Route::layers;
  const scene::Instance& instance = *prepared.instance;
  if (prepared.traits.opaque || prepared.traits.tinted || instance.material->alpha_mode == AlphaMode::mask) return;
  const auto find = [&] { return geometry::Ribbons(*instance.geometry, *prepared.adjacency); };
  prepared.ribbons = cache.get<geometry::Ribbons>(instance.geometry, seams_that_show(*instance.material).key(), find);
  if (prepared.ribbons->triangles.empty()) prepared.ribbons.reset();
}

}  // namespace

PreparedView::PreparedView(const geometry::View& view, const OpacitySource& source, Method method, Cache& cache)
    : instances(view.instances.size()) {
  std::map<const scene::Group*, int> places;
  for (std::uint32_t i = 0; i < instances.size(); ++i) {
    instances[i].instance = &view.instances[i];
    instances[i].traits = source.traits(i);
    instances[i].group = place_of(view.instances[i].keys.group.get(), groups, places);
  }
  // An instance's cut-out is a task of its own, since a model may be one large mesh with one large texture.
  parallel_for(2 * instances.size(), 1 + instances.size() / 32, [&](std::size_t begin, std::size_t end) {
    for (std::size_t task = begin; task < end; ++task) {
      PreparedInstance& prepared = instances[task / 2];
      const scene::Instance& instance = *prepared.instance;
      if (task % 2 == 1) {
        if (instance.material->alpha_mode == AlphaMode::mask) prepared.cutout.emplace(instance.material, cache);
        if (const auto& leaves = prepared.traits.leaves)
          prepared.cutout.emplace(instance.material, cache, leaves->doubles ? 2 : 1);
        continue;
      }
      prepared.adjacency = geometry::adjacency_of(instance.geometry, cache, seams_that_show(*instance.material));
      const auto stretch = [&](int axis) { return glm::length(glm::dvec3(instance.world_from_object[axis])); };
      prepared.position_error = static_cast<float>(std::max({stretch(0), stretch(1), stretch(2)}) *
                                                   prepared.adjacency->largest_coordinate * 0x1p-24);
      if (method == Method::fast) choose_fast_paths(prepared, cache);
    }
  });
  for (const PreparedInstance& prepared : instances) {
    has_ribbons |= prepared.ribbons != nullptr;
    has_refraction |= prepared.traits.refracts;
  }
}

std::vector<scene::Cull> culled_sides(const geometry::View& view) {
  std::vector<scene::Cull> culls;
  culls.reserve(view.instances.size());
  for (const scene::Instance& instance : view.instances)
    culls.push_back(view.shows_both_sides ? scene::Cull::off : cull_of(*instance.material));
  return culls;
}

}  // namespace sheer::visibility
