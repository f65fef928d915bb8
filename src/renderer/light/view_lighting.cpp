#include "renderer/light/view_lighting.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/gtc/matrix_transform.hpp>
#include <glm/matrix.hpp>
#include <numbers>

#include "base/color.h"

namespace sheer::light {
namespace {

glm::vec3 in_space(glm::vec3 linear, ColorSpace space) {
  const StraightRgba color = convert({linear.r, linear.g, linear.b, 1}, ColorSpace::linear, space);
  return {color.r, color.g, color.b};
}

ViewLight light_in_view(const scene::Light& light, const geometry::View& view) {
  using Kind = scene::Light::Kind;
  const glm::dmat4& view_from_world = view.camera.view_from_world;
  const glm::dvec3 direction = glm::dmat3(view_from_world) * glm::dvec3(light.direction);
  ViewLight placed{.directional = light.kind == Kind::directional,
                   .color = light.color,
                   .simple_color = in_space(light.color, view.space),
                   .position = view_from_world * glm::dvec4(light.position, 1),
                   .inverse_range = light.range > 0 ? 1 / light.range : 0};
  if (glm::length(direction) > 0) placed.towards_light = -glm::normalize(direction);
  if (light.kind == Kind::spot) {
    const float outer = std::cos(light.outer_cone_radians);
    placed.cone_scale = 1 / std::max(0.001F, std::cos(light.inner_cone_radians) - outer);
    placed.cone_offset = -outer * placed.cone_scale;
  }
  return placed;
}

/// On a surface that faces every light.
float illuminance_at(glm::vec3 point, const std::vector<ViewLight>& lights) {
  float sum = 0;
  for (const ViewLight& light : lights) {
    const glm::vec3 own = light.at(point).illuminance;
    sum += std::max({own.r, own.g, own.b});
  }
  return sum;
}

/// What three quarters of the surface get at least, by area, from a few thousand triangles. A lamp that lights one spot
/// leaves this low.
float typical_illuminance(const geometry::View& view, const std::vector<ViewLight>& lights) {
  constexpr std::size_t kInstances = 128, kTriangles = 32;
  std::vector<std::pair<float, double>> samples;
  double total = 0;
  for (std::size_t d = 0; d < view.instances.size(); d += view.instances.size() / kInstances + 1) {
    const glm::dmat4 view_from_object = view.camera.view_from_world * view.instances[d].world_from_object;
    const scene::Geometry& geometry = *view.instances[d].geometry;
    const std::size_t count = geometry.indices.size() / 3, step = count / kTriangles + 1;
    for (std::size_t i = 0; i < count; i += step) {
      const auto corner = [&](int k) {
        return glm::dvec3(view_from_object * glm::dvec4(geometry.positions[geometry.indices[3 * i + k]], 1));
      };
      const double area =
          glm::length(glm::cross(corner(1) - corner(0), corner(2) - corner(0))) * static_cast<double>(step);
      for (int k = 0; k < 3; ++k) {
        const float value = illuminance_at(corner(k), lights);
        if (std::isfinite(value + area)) samples.emplace_back(value, area), total += area;
      }
    }
  }
  std::ranges::sort(samples);
  double darker = 0;
  for (const auto& [value, area] : samples) {
    if ((darker += area) >= total / 4) return value;
  }
  return 0;
}

/// The studio is dimmed as a file's own lights grow. Lights in real-world units, which would burn the whole picture
/// out, are turned down together.
void share_with_studio(const geometry::View& view, ViewLighting& lighting) {
  constexpr float kWhite = std::numbers::pi_v<float>;  // the illuminance that shows a white surface as white
  constexpr float kBurntOut = 4 * kWhite, kTurnedDown = 1.25F * kWhite, kLeastStudio = 0.35F;
  const float illuminance = typical_illuminance(view, lighting.lights);
  lighting.environment_gain = std::max(kLeastStudio, 1 / (1 + illuminance / kWhite));
  if (illuminance <= kBurntOut) return;
  // Continuous in the illuminance, so that a moving light does not flicker.
  const float wanted = std::lerp(kTurnedDown, kBurntOut, kBurntOut / illuminance);
  for (ViewLight& light : lighting.lights) light.color *= wanted / illuminance;
}

}  // namespace

LampLight ViewLight::at(glm::vec3 point) const {
  if (directional) return {towards_light, INFINITY, color};
  const float distance = std::max(glm::distance(position, point), 1e-15F), reach = distance * inverse_range;
  const glm::vec3 direction = (position - point) / distance;
  const float cone = std::clamp(glm::dot(direction, towards_light) * cone_scale + cone_offset, 0.0F, 1.0F);
  return {direction, distance,
          color * (std::max(1 - reach * reach * reach * reach, 0.0F) * cone * cone / (distance * distance))};
}

ViewLighting::ViewLighting(const geometry::View& view, const Lighting& options, bool physical)
    : width(view.width),
      height(view.height),
      orthographic(view.camera.orthographic),
      pixel_size(static_cast<float>(view.pixel_size().y)),
      pixel_width(static_cast<float>(view.pixel_size().x)),
      principal_point(view.principal_point()),
      space(view.space),
      simple_ambient(in_space(view.ambient, view.space)),
      environment(options.environment),
      is_traced(options.is_traced),
      grey_glass(options.grey_glass),
      exposure(std::exp2(options.exposure_stops)),
      tone_map(options.tone_map),
      shadows(view.shadows.get()) {
  for (const scene::Light& light : view.lights) {
    lights.push_back(light_in_view(light, view));
    simple_alpha *= light.alpha;
  }
  const glm::dmat3 world_from_view = glm::transpose(glm::dmat3(view.camera.view_from_world));
  const glm::dmat3 turn =
      glm::rotate(glm::dmat4(1), -options.turn_radians, environment ? glm::dvec3(0, 1, 0) : glm::dvec3(kStudioUp));
  environment_from_view = environment || options.environment_from_world
                              ? turn * options.environment_from_world.value_or(glm::dmat3(1)) * world_from_view
                              : turn;
  if (!environment && physical) {
    environment = studio(options.studio);
    if (!lights.empty()) share_with_studio(view, *this);
  }
}

}  // namespace sheer::light
