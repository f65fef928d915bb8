#include "renderer/trace/lights.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "base/parallel.h"

namespace sheer::trace {

namespace {

/// Calls `draw` with a point in each cell of the lights' tables. No two points of a column have the same x, and no two
/// of a row the same y.
template <class Sample, class Draw>
std::vector<Sample> fill_table(const Draw& draw) {
  std::vector<Sample> table(std::size_t{Lights::kTableColumns} * Lights::kTableRows);
  parallel_for(table.size(), 1024, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const glm::uvec2 cell(i % Lights::kTableColumns, i / Lights::kTableColumns);
      const glm::vec2 inside(unit_float(reverse_bits(cell.y) + hash(cell.x + 1)),
                             unit_float(reverse_bits(cell.x) + hash(~cell.y)));
      table[i] =
          draw(glm::min((glm::vec2(cell) + inside) / glm::vec2(Lights::kTableColumns, Lights::kTableRows), 0.999999F));
    }
  });
  return table;
}

}  // namespace

Lights::Lights(const RayScene& scene, const geometry::View& view, const light::Lighting& options,
               const geometry::ShadowMap* ground)
    : scene_(scene), ground_(ground), lighting_(view, options, true) {
  const glm::mat3 view_from_scene(view.camera.view_from_world);
  lighting_.environment_from_view *= view_from_scene;
  for (std::size_t i = 0; i < lighting_.lights.size(); ++i) {
    lighting_.lights[i].position = view.lights[i].position - scene.origin();
    lighting_.lights[i].towards_light = lighting_.lights[i].towards_light * view_from_scene;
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

  Distribution rows;
  std::vector<Distribution> columns(side_);
  for (int y = 0; y < side_; ++y) {
    for (const glm::vec2 cell : std::span(cells).subspan(static_cast<std::size_t>(y) * side_, side_))
      columns[y].add(cell_chances_.emplace_back(std::max(cell.x - 1.2 * average, 0.0) * cell.y));
    rows.add(columns[y].total());
  }
  for (float& chance : cell_chances_) chance = static_cast<float>(chance / rows.total());

  sky_samples_ = fill_table<SkySample>([&](glm::vec2 random) {
    const std::size_t y = rows.choose(random.y), x = columns[y].choose(random.x);
    const glm::vec3 on_octahedron = light::octahedron_at((glm::vec2(x, y) + random) / static_cast<float>(side_));
    const float length = glm::length(on_octahedron);
    const glm::vec3 direction = on_octahedron / length * lighting_.environment_from_view;
    return SkySample{direction,
                     cell_chances_[y * side_ + x] * static_cast<float>(side_ * side_) * length * length * length / 4,
                     glm::vec4(environment(direction), 0)};
  });
}

void Lights::prepare_emitters() {
  Distribution by_power;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> triangles;  // each after its instance
  for (std::uint32_t i = 0; i < scene_.surfaces().size(); ++i) {
    const Surface& surface = scene_.surfaces()[i];
    const float brightness = emitter_densities_.emplace_back(mean(surface.mean_emission()));
    for (std::uint32_t triangle = 0; brightness > 0 && triangle < surface.geometry().indices.size() / 3; ++triangle) {
      const float power = brightness * glm::length(surface.area_normal(surface.corners(triangle))) / 2;
      if (!(power > 0 && std::isfinite(power))) continue;
      by_power.add(power);
      triangles.emplace_back(i, triangle);
    }
  }
  for (float& density : emitter_densities_)
    density = triangles.empty() ? 0 : static_cast<float>(density / by_power.total());
  if (triangles.empty()) return;

  emitter_samples_ = fill_table<EmitterSample>([&](glm::vec2 random) {
    const auto [instance, triangle] = triangles[by_power.choose(random.x)];
    const Surface& surface = scene_.surfaces()[instance];
    const Surface::Corners corners = surface.corners(triangle);
    const glm::vec2 weights = std::sqrt(random.x) * glm::vec2(1 - random.y, random.y);
    return EmitterSample{
        corners.at(weights), emitter_densities_[instance], scene::unit_or_zero(surface.area_normal(corners)),
        surface.material().double_sided ? 1.0F : 0.0F, glm::vec4(surface.emission(triangle, weights), 0)};
  });
}

glm::vec3 Lights::environment(glm::vec3 direction) const {
  return lighting_.environment->radiance(lighting_.environment_from_view * direction) * lighting_.environment_gain;
}

glm::vec3 Lights::past_ground(glm::vec3 point, glm::vec3 direction) const {
  return 1.0F - ground_->along(glm::dvec3(point) + scene_.origin(), direction);
}

light::LampLight Lights::sample_lamp(glm::vec3 point, float random) const {
  light::LampLight chosen{{0, 0, 1}, INFINITY, glm::vec3(0)};
  float total = 0;
  // Each lamp replaces the choice so far by its share of the total so far, and `random` is stretched for the next.
  for (const light::ViewLight& lamp : lamps()) {
    const light::LampLight light = lamp.at(point);
    const float weight = mean(light.illuminance);
    if (!(weight > 0)) continue;
    const float chance = weight / (total += weight);
    if (random < chance || chance == 1) chosen = light;
    random = random < chance ? random / chance : (random - chance) / (1 - chance);
  }
  if (total > 0) chosen.illuminance *= total / mean(chosen.illuminance);
  return chosen;
}

}  // namespace sheer::trace
