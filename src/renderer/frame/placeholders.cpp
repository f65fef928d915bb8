#include "renderer/frame/placeholders.h"

#include <algorithm>
#include <map>

#include "renderer/frame/framing.h"
#include "renderer/geometry/bounds.h"
#include "renderer/scene/placeholder.h"

namespace sheer::frame {

geometry::PosedStage recolored(geometry::PosedStage posed, StraightRgba color) {
  std::map<std::shared_ptr<const scene::Material>, std::shared_ptr<scene::Material>> painted;
  for (scene::Instance& instance : posed.instances) {
    if (!scene::is_placeholder(*instance.material)) continue;
    std::shared_ptr<scene::Material>& material = painted[instance.material];
    if (!material) {
      material = std::make_shared<scene::Material>(*instance.material);
      material->base_color = {color.r, color.g, color.b, color.a * material->base_color.a};
      if (color.a < 1) material->alpha_mode = AlphaMode::blend;
    }
    instance.material = material;
  }
  return posed;
}

std::optional<float> elevation_for_part(std::span<const scene::Instance> instances, UpAxis up, Cache& cache) {
  // A part is flat or tall by its height over its shorter side.
  constexpr double kFlat = 0.15, kTall = 1.8;
  constexpr float kHighestDegrees = 45;
  geometry::KnownBounds known(cache);
  const glm::dmat3 axes = camera_axes(up);
  geometry::Box box;
  for (const scene::Instance& instance : instances) {
    if (!scene::is_placeholder(*instance.material)) return {};
    const geometry::Box& own = known.of(instance.geometry);
    for (int i = 0; i < 8; ++i) box.add(glm::dvec3(instance.world_from_object * glm::dvec4(own.corner(i), 1)) * axes);
  }
  const glm::dvec3 size = box.upper - box.lower;
  const double tallness = size.y / std::min(size.x, size.z);
  if (!(tallness < kTall)) return {};
  // A cube is seen from about 30 degrees, where its top shows too.
  return glm::mix(kHighestDegrees, kDefaultElevationDegrees,
                  static_cast<float>(std::max(tallness - kFlat, 0.0) / (kTall - kFlat)));
}

}  // namespace sheer::frame
