#include "renderer/frame/framing_subject.h"

#include <algorithm>
#include <optional>

#include "renderer/frame/framing_strays.h"
#include "renderer/frame/sky_dome.h"
#include "renderer/material/alpha_rule.h"

namespace sheer::frame {
namespace {

constexpr float kUnseen = 0.5F / 255;  // Less alpha is rounded away in a picture of 8 bits.

struct GreatestVertexAlpha {
  float value = 0;
};

/// Such as a shadow catcher or a target for clicks. It is true only where that is certain.
bool is_invisible(const scene::Instance& instance, Cache& cache) {
  const scene::Material& material = *instance.material;
  if (material.alpha_mode == AlphaMode::opaque || !material.passes.empty() || instance.geometry->gaussians)
    return false;
  if (material.alpha_source != scene::AlphaSource::modulate || material.blend_amount != 1) return false;
  const std::vector<glm::vec4>& colors = instance.geometry->colors;
  const auto greatest = [&] {
    return GreatestVertexAlpha{std::ranges::max(colors, {}, [](glm::vec4 color) { return color.a; }).a};
  };
  const float of_vertices = colors.empty() ? 1 : cache.get<GreatestVertexAlpha>(instance.geometry, 0, greatest)->value;
  const float alpha = material::AlphaRule(material).alpha(1, of_vertices);
  return material.alpha_mode == AlphaMode::mask ? alpha < material.alpha_cutoff : alpha * material.fade < kUnseen;
}

std::optional<std::vector<scene::Instance>> without_invisible(std::span<const scene::Instance> instances,
                                                              Cache& cache) {
  const auto shows = [&](const scene::Instance& instance) { return !is_invisible(instance, cache); };
  if (std::ranges::all_of(instances, shows)) return {};
  std::vector<scene::Instance> shown;
  std::ranges::copy_if(instances, std::back_inserter(shown), shows);
  return shown;
}

}  // namespace

std::optional<std::vector<scene::Instance>> subject_of(std::span<const scene::Instance> instances, Cache& cache) {
  std::optional<std::vector<scene::Instance>> subject;
  const auto narrow_to = [&](std::optional<std::vector<scene::Instance>> fewer) {
    if (fewer && !fewer->empty()) instances = subject.emplace(std::move(*fewer));
  };
  narrow_to(without_invisible(instances, cache));
  narrow_to(inside_sky_dome(instances));
  narrow_to(without_strays(instances, cache));
  return subject;
}

}  // namespace sheer::frame
