#include "renderer/frame/backgrounds.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <glm/gtc/matrix_transform.hpp>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "renderer/edges/edge_lines.h"
#include "renderer/film/tone_map.h"
#include "renderer/shade/shader.h"

namespace sheer::frame {
namespace {

/// Looks up at the floor from under it, so that its pixels are the map's cells.
geometry::View view_from_below(const geometry::View& view, const geometry::GroundPlane& plane, int side) {
  geometry::View below;
  below.width = below.height = side;
  const glm::dmat4 ground_from_view(glm::dmat3(1, 0, 0, 0, 0, -1, 0, 1, 0));
  // It looks down a mirror image of the floor, which is the same.
  below.camera = {.view_from_world = glm::inverse(plane.world_from_ground * glm::scale(ground_from_view, {1, 1, -1})),
                  .orthographic = true,
                  .half_height = plane.reach().y,
                  .near = 0,
                  .far = 2 * (plane.height + plane.margin),
                  .pixel_aspect = plane.reach().x / plane.reach().y};
  below.shows_both_sides = true;
  std::ranges::copy_if(view.instances, std::back_inserter(below.instances), std::not_fn(edges::is_edge_line));
  return below;
}

/// Calls `paint(y, origin, direction, origin_step, direction_step)` for each row, in parallel, with the world's ray
/// through its first pixel and what that gains from one pixel to the next.
template <class Paint>
void for_each_row_of_rays(const geometry::View& view, const Paint& paint) {
  const glm::dmat4 world_from_view = glm::inverse(view.camera.view_from_world);
  const glm::dvec3 step = glm::dvec3(world_from_view[0]) * view.pixel_size().x, none(0);
  parallel_for(view.height, 16, [&](std::size_t begin, std::size_t end) {
    for (auto y = static_cast<int>(begin); y < static_cast<int>(end); ++y) {
      const glm::dvec3 offset =
          glm::dmat3(world_from_view) *
          glm::dvec3((glm::dvec2(0.5, y + 0.5) - view.principal_point()) * view.pixel_size() * glm::dvec2(1, -1), 0);
      const glm::dvec3 eye = world_from_view[3], forward = -world_from_view[2];
      view.camera.orthographic ? paint(y, eye + offset, forward, step, none)
                               : paint(y, eye, forward + offset, none, step);
    }
  });
}

}  // namespace

geometry::ShadowMap contact_shadow(const geometry::View& view, const geometry::GroundPlane& plane, const Ground& look,
                                   visibility::ABuffer& a_buffer, Cache& cache) {
  if (view.shadows) return view.shadows->ground_shadow();
  constexpr int kSide = 96, kLayers = 4;
  const geometry::View below = view_from_below(view, plane, kSide);
  std::vector<geometry::ShadowMap> layers(kLayers, geometry::ShadowMap(plane, kSide));
  constexpr float kStoppedByGlass = 0.18F;  // at each face; what it bends away counts too
  light::Lighting lighting;
  lighting.no_light = {kStoppedByGlass, false};
  a_buffer.weigh(below, shade::Shader(below, lighting, material::Output::layer, cache), cache,
                 [&](std::span<const film::VisiblePoint> points) {
                   for (const film::VisiblePoint& point : points) {
                     // Layer n lies at n squared ninths of the margin.
                     const auto level = static_cast<float>(
                         std::min(std::sqrt(std::max(point.distance / plane.margin, 0.0)), 0.999) * (kLayers - 1));
                     const auto lower = static_cast<int>(level);
                     for (const int layer : {lower, lower + 1})
                       layers[layer].cells()[point.y * kSide + point.x] +=
                           point.weight * (point.opacity * (1 - std::abs(level - static_cast<float>(layer))));
                   }
                 });

  // A tight shadow where it touches, in a wide one from all of it.
  const double softness = plane.margin * (0.5 + 2 * look.softness);
  geometry::ShadowMap tight(plane, kSide), wide(plane, kSide);
  for (int n = 0; n < kLayers; ++n) {
    std::ranges::transform(wide.cells(), layers[n].cells(), wide.cells().begin(), std::plus());
    layers[n].blur(softness * (0.06 + 0.035 * n * n));
    std::ranges::transform(tight.cells(), layers[n].cells(), tight.cells().begin(), [&](glm::vec3 sum, glm::vec3 more) {
      return sum + more * (0.85F - 0.22F * static_cast<float>(n));
    });
  }
  wide.blur(0.35 * softness);
  std::ranges::transform(tight.cells(), wide.cells(), tight.cells().begin(),
                         [](glm::vec3 near, glm::vec3 far) { return near + 0.55F * far * (1.0F - near); });
  return tight;
}

void paint_shadow(const geometry::View& view, const geometry::ShadowMap& shadow, Image& picture) {
  const glm::dmat4 ground_from_world = glm::inverse(shadow.plane().world_from_ground);
  // The picture is fitted to the model alone, so its border may cut the shadow. The broad part of the shadow fades out
  // before that border, over so wide a band that no line shows. What is much darker than its surroundings shows
  // contact, and lasts almost to the border.
  geometry::ShadowMap broad = shadow;
  broad.blur(0.2 * shadow.plane().margin);
  const double radius = glm::length(shadow.plane().reach()) / 2;
  const double broad_band = 0.25 * std::min(view.width, view.height), contact_band = broad_band / 7;
  for_each_row_of_rays(
      view, [&](int y, glm::dvec3 origin, glm::dvec3 direction, glm::dvec3 origin_step, glm::dvec3 direction_step) {
        origin = ground_from_world * glm::dvec4(origin, 1);
        for (glm::dvec3* vector : {&direction, &origin_step, &direction_step})
          *vector = glm::dmat3(ground_from_world) * *vector;
        for (int x = 0; x < view.width; ++x, origin += origin_step, direction += direction_step) {
          if (direction.y >= 0 || (origin.y < 0 && !view.camera.orthographic)) continue;
          const glm::dvec3 place = origin - direction * (origin.y / direction.y);
          glm::vec3 stopped = shadow.at({place.x, place.z});
          if (stopped == glm::vec3(0)) continue;
          const glm::dvec2 to_border(std::min(x, view.width - 1 - x), std::min(y, view.height - 1 - y));
          const auto fade = [&](glm::dvec2 band) {
            const glm::dvec2 shares = glm::smoothstep(glm::dvec2(0), band, to_border);
            return static_cast<float>(shares.x * shares.y);
          };
          // The ground is foreshortened from top to bottom, and so is the band. Each band widens away from the middle
          // of the shadow, which leaves that an oval where the border would cut it straight.
          const glm::dvec3 ray = glm::normalize(direction);
          const glm::dvec2 spot(place.x, place.z), heading(ray.x, ray.z);
          const double behind = glm::dot(spot, heading) / radius;
          const double aside = (2.0 * x / view.width - 1) * glm::length(heading);
          const glm::dvec2 band = broad_band * glm::dvec2(1.8 - 1 / (1 + 3 * behind * behind),
                                                          std::max(-ray.y, 0.3) * (0.5 + 2.2 * aside * aside));
          if (to_border.x < band.x || to_border.y < band.y) {
            const glm::vec3 around = glm::min(1.15F * broad.at(spot), stopped);
            stopped = around * fade(band) + (stopped - around) * fade(glm::dvec2(contact_band));
          }
          PremulRgba& pixel = picture.at(x, y);
          // One alpha cannot tint the page that the picture is later laid on, and any colour would glow on a dark page.
          // So where the picture is clear, the shadow is grey.
          const glm::vec3 passed = 1.0F - stopped;
          pixel = {pixel.r * passed.r, pixel.g * passed.g, pixel.b * passed.b,
                   1 - (1 - pixel.a) * (passed.r + passed.g + passed.b) / 3};
        }
      });
}

void paint_environment(const geometry::View& view, const light::Lighting& options, Image& picture) {
  const light::ViewLighting lighting(view, options, true);
  const glm::dmat3 environment_from_world =
      glm::dmat3(lighting.environment_from_view) * glm::dmat3(view.camera.view_from_world);
  for_each_row_of_rays(view, [&](int y, glm::dvec3, glm::dvec3 direction, glm::dvec3, glm::dvec3 step) {
    std::vector<glm::vec4> row(view.width);
    for (int x = 0; x < view.width; ++x, direction += step)
      row[x] = {lighting.environment->radiance(environment_from_world * direction) * lighting.environment_gain, 0};
    film::tone_map(row, lighting.tone_map, lighting.exposure, view.space);
    for (int x = 0; x < view.width; ++x) picture.at(x, y) = {row[x].r, row[x].g, row[x].b, 1};
  });
}

}  // namespace sheer::frame
