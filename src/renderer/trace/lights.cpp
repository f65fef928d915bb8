#include "renderer/trace/lights.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <span>
#include <vector>

namespace sheer::trace {

Lights::Lights(const RayScene& scene, const geometry::View& view, const light::Lighting& options,
               const geometry::ShadowMap* ground)
    : scene_(scene),
      ground_(ground),
      lighting_(view, options, true),
      lamps_(lighting_.lights),
      environment_from_scene_(lighting_.environment_from_view * glm::mat3(view.camera.view_from_world)) {
  const glm::dmat3 world_from_view = glm::transpose(glm::dmat3(view.camera.view_from_world));
  for (std::size_t i = 0; i < lamps_.size(); ++i) {
    lamps_[i].position = view.lights[i].position - scene.origin();
    lamps_[i].towards_light = world_from_view * glm::dvec3(lamps_[i].towards_light);
  }
  prepare_environment();
  prepare_emitters();
}

/// The BSDF's own samples serve the dim part of the sky, so only what is above the mean is sampled (Karlik and others,
/// "MIS Compensation", 2019).
void Lights::prepare_environment() {
  const std::vector<glm::vec4>& points = lighting_.environment->points();
  const int fine = lighting_.environment->levels()[0].side;
  side_ = std::min(fine, 256);
  const int step = fine / side_;
  std::vector<glm::vec2> cells;  // the brightness of each, and its share of the sphere
  double average = 0;
  for (int y = 0; y < side_; ++y) {
    for (int x = 0; x < side_; ++x) {
      float sum = 0;
      for (int i = 0; i < (step + 1) * (step + 1); ++i)
        sum += mean(points[(y * step + i / (step + 1)) * (fine + 1) + x * step + i % (step + 1)]);
      const float length = glm::length(light::octahedron_at((glm::vec2(x, y) + 0.5F) / static_cast<float>(side_)));
      cells.emplace_back(sum / static_cast<float>((step + 1) * (step + 1)),
                         1 / (std::numbers::pi * length * length * length * side_ * side_));
      average += cells.back().x * cells.back().y;
    }
  }
  brightest_sky_ = static_cast<float>(24 * average) * lighting_.environment_gain;
  if (std::ranges::none_of(cells, [&](glm::vec2 cell) { return cell.x > 2 * average; })) return;

  columns_.resize(side_);
  for (int y = 0; y < side_; ++y) {
    for (const glm::vec2 cell : std::span(cells).subspan(static_cast<std::size_t>(y) * side_, side_)) {
      columns_[y].add(cell_chances_.emplace_back(std::max(cell.x - 1.2 * average, 0.0) * cell.y));
    }
    rows_.add(columns_[y].total());
  }
  for (float& chance : cell_chances_) chance = static_cast<float>(chance / rows_.total());
}

void Lights::prepare_emitters() {
  for (std::uint32_t i = 0; i < scene_.surfaces().size(); ++i) {
    const Surface& surface = scene_.surfaces()[i];
    const float brightness = emitter_densities_.emplace_back(mean(surface.mean_emission()));
    for (std::uint32_t triangle = 0; brightness > 0 && triangle < surface.geometry().indices.size() / 3; ++triangle) {
      const float power = brightness * glm::length(surface.area_normal(surface.corners(triangle))) / 2;
      if (!(power > 0 && std::isfinite(power))) continue;
      emitters_.add(power);
      emitting_triangles_.emplace_back(i, triangle);
    }
  }
  for (float& density : emitter_densities_)
    density = emitters_.total() > 0 ? static_cast<float>(density / emitters_.total()) : 0;
}

glm::vec3 Lights::environment(glm::vec3 point, glm::vec3 direction) const {
  const glm::vec3 radiance =
      lighting_.environment->radiance(environment_from_scene_ * direction) * lighting_.environment_gain;
  return ground_ != nullptr ? radiance * (1.0F - ground_->along(glm::dvec3(point) + scene_.origin(), direction))
                            : radiance;
}

float Lights::environment_density(glm::vec3 direction) const {
  if (cell_chances_.empty()) return 0;
  direction = environment_from_scene_ * direction;
  const glm::ivec2 cell = glm::clamp(glm::ivec2(light::place_of(direction) * static_cast<float>(side_)), 0, side_ - 1);
  const float stretch = std::abs(direction.x) + std::abs(direction.y) + std::abs(direction.z);
  return cell_chances_[cell.y * side_ + cell.x] * static_cast<float>(side_ * side_) / (4 * stretch * stretch * stretch);
}

LightSample Lights::from_lamp(const light::ViewLight& lamp, glm::vec3 point) {
  if (lamp.directional) return {lamp.towards_light, INFINITY, lamp.color};
  const float distance = std::max(glm::distance(lamp.position, point), 1e-15F), reach = distance * lamp.inverse_range;
  const glm::vec3 direction = (lamp.position - point) / distance;
  const float cone =
      std::clamp(glm::dot(direction, lamp.towards_light) * lamp.cone_scale + lamp.cone_offset, 0.0F, 1.0F);
  return {direction, distance,
          lamp.color * (std::max(1 - reach * reach * reach * reach, 0.0F) * cone * cone / (distance * distance))};
}

/// One of them, by how much it gives there.
LightSample Lights::sample_lamp(glm::vec3 point, float random) const {
  LightSample chosen;
  float total = 0;
  for (const light::ViewLight& lamp : lamps_) {
    const LightSample light = from_lamp(lamp, point);
    const float weight = mean(light.radiance);
    if (!(weight > 0)) continue;
    const float chance = weight / (total += weight);
    if (random < chance || chance == 1) chosen = light;
    random = random < chance ? random / chance : (random - chance) / (1 - chance);
  }
  if (total > 0) chosen.radiance *= total / mean(chosen.radiance);
  return chosen;
}

LightSample Lights::sample_emitter(glm::vec3 point, glm::vec2 random) const {
  const auto [instance, triangle] = emitting_triangles_[emitters_.choose(random.x)];
  const Surface& surface = scene_.surfaces()[instance];
  const Surface::Corners corners = surface.corners(triangle);
  const glm::vec2 weights = std::sqrt(random.x) * glm::vec2(1 - random.y, random.y);
  const glm::vec3 target = corners.at(weights);
  const float distance = glm::distance(target, point);
  const glm::vec3 direction = (target - point) / distance;
  float cosine = -glm::dot(glm::normalize(surface.area_normal(corners)), direction);
  if (surface.material().double_sided) cosine = std::abs(cosine);
  if (!(cosine > 1e-4F)) return {};
  return {direction, distance, surface.emission(triangle, weights),
          emitter_densities_[instance] * distance * distance / cosine};
}

LightSample Lights::sample(int kind, glm::vec3 point, glm::vec2 random) const {
  if (kind == kLamp) return sample_lamp(point, random.x);
  if (kind == kEmitter) return sample_emitter(point, random);
  const std::size_t y = rows_.choose(random.y), x = columns_[y].choose(random.x);
  const glm::vec3 on_octahedron = light::octahedron_at((glm::vec2(x, y) + random) / static_cast<float>(side_));
  const float length = glm::length(on_octahedron);
  const glm::vec3 direction = on_octahedron / length * environment_from_scene_;
  return {direction, INFINITY, environment(point, direction),
          cell_chances_[y * side_ + x] * static_cast<float>(side_ * side_) * length * length * length / 4};
}

}  // namespace sheer::trace
