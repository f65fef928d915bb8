#include "renderer/shadow/mean_texels.h"

#include <deque>
#include <vector>

#include "renderer/material/compiled.h"

namespace sheer::shadow {

MaterialMeans::MaterialMeans(const geometry::View& view, Cache& cache) {
  std::deque<material::CompiledMaterial> compiled;
  std::vector<material::CompiledMaterial*> distinct;
  for (const scene::Instance& instance : view.instances) {
    const scene::Material& own = *instance.material;
    const bool has_textures = own.base_color_texture || own.metallic_roughness_texture || own.transmission_texture;
    if (has_textures && own.passes.empty() && !instance.faces_camera && instance.object_id != 0 &&
        means_.try_emplace(&own).second)
      distinct.push_back(&compiled.emplace_back(own, view.space, material::Output::layer));
  }
  if (distinct.empty()) return;
  material::load_textures(distinct, cache, &view);

  for (const material::CompiledMaterial& one : compiled) {
    const auto mean_of = [&](material::Slot slot, int channel) {
      constexpr float kSteps = 32;
      const material::Input& input = one.input(slot);
      const float mean = (input.mipmap ? input.mipmap->mean() : input.constant)[channel];
      const float steps = mean > 0 ? std::round(std::min(mean, 1.0F) * kSteps) : 0;
      hash_ = (hash_ ^ hash_ >> 32 ^ static_cast<std::uint64_t>(steps + 1)) * 0x9E3779B97F4A7C15U;
      return steps / kSteps;
    };
    using enum material::Slot;
    means_[&one.material] = {{mean_of(base_color, 0), mean_of(base_color, 1), mean_of(base_color, 2)},
                             mean_of(metallic_roughness, 2),
                             mean_of(transmission, 0)};
  }
}

MeanTexels MaterialMeans::of(const scene::Material& material) const {
  const auto found = means_.find(&material);
  return found != means_.end() ? found->second : MeanTexels{};
}

}  // namespace sheer::shadow
