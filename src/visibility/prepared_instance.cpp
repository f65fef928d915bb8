#include "visibility/prepared_instance.h"

#include <algorithm>
#include <bit>
#include <glm/geometric.hpp>

#include "core/parallel.h"

namespace sheer::visibility {
namespace {

// The least alpha of the texture that passes the material's test, where the vertices have alpha 1.
float texture_threshold(const scene::Material& material) {
  constexpr float kNever = 2;
  if (material.alpha_cutoff <= 0) return 0;
  if (material.alpha_scale <= 0) return kNever;
  const float cutoff = material.alpha_cutoff / material.alpha_scale, base = material.base_color.a;
  switch (material.base_color_texture ? material.alpha_source : scene::AlphaSource::vertex) {
    case scene::AlphaSource::modulate:
      return base > 0 ? cutoff / base : kNever;
    case scene::AlphaSource::texture:
      return cutoff;
    case scene::AlphaSource::vertex:
      return base >= cutoff ? 0 : kNever;
    case scene::AlphaSource::add:
      return cutoff - base;
    case scene::AlphaSource::subtract:
      return cutoff + base;
  }
  return kNever;
}

Cutout prepare_cutout(const std::shared_ptr<const scene::Material>& material, Cache& cache) {
  const scene::TextureUse& use = material->base_color_texture;
  const auto source = use ? std::shared_ptr<const void>(use.bitmap) : material;
  const std::uint64_t wraps = static_cast<int>(use.wrap_u) | static_cast<int>(use.wrap_v) << 2;
  const float threshold = texture_threshold(*material);
  const std::uint64_t test = std::uint64_t{std::bit_cast<std::uint32_t>(threshold)} << 1 | (use.nearest ? 1 : 0);
  Cutout cutout;
  cutout.alpha = cache.get<material::AlphaPlane>(source, wraps, [&] { return material::AlphaPlane(use); });
  cutout.map = cache.get<material::CutoutMap>(source, test << 4 | wraps,
                                              [&] { return material::CutoutMap(*cutout.alpha, use, threshold); });
  return cutout;
}

}  // namespace

std::vector<PreparedInstance> prepare_instances(const world::View& view, const shade::Shader& shader, Cache& cache) {
  std::vector<PreparedInstance> instances(view.instances.size());
  // An instance's cut-out is a task of its own, since a model may be one large mesh with one large texture.
  parallel_for(2 * instances.size(), 1 + instances.size() / 32, [&](std::size_t begin, std::size_t end) {
    for (std::size_t task = begin; task < end; ++task) {
      const std::size_t i = task / 2;
      const scene::Instance& instance = view.instances[i];
      const scene::Material& material = *instance.material;
      PreparedInstance& prepared = instances[i];
      if (task % 2 == 1) {
        if (material.alpha_mode == AlphaMode::mask) prepared.cutout = prepare_cutout(instance.material, cache);
        continue;
      }
      prepared.instance = &instance;
      prepared.traits = shader.traits(static_cast<std::uint32_t>(i));
      prepared.adjacency =
          cache.get<world::Adjacency>(instance.geometry, 0, [&] { return world::Adjacency(*instance.geometry); });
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
