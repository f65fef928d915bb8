#include "renderer/shadow/view_shadows.h"

#include <algorithm>
#include <bit>
#include <numbers>
#include <numeric>

#include "base/parallel.h"
#include "renderer/shadow/receivers.h"

namespace sheer::shadow {
namespace {

float mean_of(glm::vec3 color) { return (color.r + color.g + color.b) / 3; }

std::uint64_t hash_of(const std::optional<GroundRequest>& ground) {
  if (!ground) return 0;
  std::uint64_t hash = 1;
  const auto add = [&](double value) {
    hash = std::rotl((hash ^ std::bit_cast<std::uint64_t>(value)) * 0x9E3779B97F4A7C15U, 31);
  };
  for (int i = 0; i < 16; ++i) add(ground->plane.world_from_ground[i / 4][i % 4]);
  add(ground->plane.reach().x), add(ground->plane.reach().y), add(ground->softness);
  return hash;
}

/// The lamps that light the subject most, as many as can have a map.
std::vector<std::size_t> brightest_lamps(const std::vector<scene::Light>& lamps, const ShadowSpace& space) {
  const auto strength = [&](std::size_t i) {
    const scene::Light& lamp = lamps[i];
    const double distance = std::max(glm::distance(lamp.position, space.origin), 0.5 / space.scale);
    return mean_of(lamp.color) / (lamp.kind == scene::Light::Kind::directional ? 1 : distance * distance);
  };
  std::vector<std::size_t> order(lamps.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t i) { return !(strength(i) > 0); });
  std::ranges::stable_sort(order, std::greater(), strength);
  order.resize(std::min<std::size_t>(order.size(), light::kMostShadowedLamps));
  return order;
}

FrameLight light_of_frame(const geometry::View& view, const light::ViewLighting& lighting,
                          const SkyVisibility& visibility) {
  const glm::mat3 view_from_world(view.camera.view_from_world);
  const auto& centres = sky_bins().centres;
  FrameLight frame{};
  frame.sky = light_by_bin(*lighting.environment, lighting.environment_from_view * view_from_world);
  for (glm::vec3& light : frame.sky) light *= lighting.environment_gain;

  std::array<glm::vec3, kBins> irradiance{};
  glm::vec3 average(0);
  for (int bin = 0; bin < kBins; ++bin) {
    for (int from = 0; from < kBins; ++from)
      irradiance[bin] += frame.sky[from] * std::max(-glm::dot(centres[bin], centres[from]), 0.0F);
    for (const light::ViewLight& lamp : lighting.lights) {
      const float cosine = -glm::dot(view_from_world * centres[bin], lamp.towards_light);
      if (lamp.directional && cosine > 0) irradiance[bin] += lamp.color * (cosine / std::numbers::pi_v<float>);
    }
    average += irradiance[bin] / float{kBins};
  }
  // A surface that is seen in some direction faces back along it only on average.
  for (int bin = 0; bin < kBins; ++bin) frame.on_blockers[bin] = mean_of(glm::mix(irradiance[bin], average, 0.15F));
  frame.bounce_color = (average + 1e-20F) / (mean_of(average) + 1e-20F);

  const glm::dmat4 world_from_view = glm::inverse(view.camera.view_from_world);
  frame.eye = view.camera.orthographic ? glm::vec4(world_from_view[2])
                                       : glm::vec4(visibility.space.from_world(world_from_view[3]), 1);
  // A closed room gets no light from the sky, and would be black. So the sky's shadows fade as a camera goes indoors.
  const float openness = view.camera.orthographic ? 1 : visibility.enclosure.openness_at(frame.eye);
  frame.strength = glm::mix(0.25F, 1.0F, glm::smoothstep(0.04F, 0.16F, openness));
  return frame;
}

}  // namespace

int resolution_for(int width, int height) {
  const int side = std::max(width, height);
  return side <= 256 ? 96 : side <= 640 ? 128 : side <= 1400 ? 192 : 288;
}

ViewShadows::ViewShadows(const ShadowRequest& request, const geometry::View& view, const light::Lighting& options,
                         Cache& cache) {
  const CoarseMaterials coarse(view, cache);
  std::vector<scene::Instance> instances;
  std::optional<Casters> made;
  const auto casters = [&]() -> const Casters& {
    return made ? *made : made.emplace(instances = request.casters(), coarse, request.resolution, cache);
  };
  const std::uint64_t variant =
      coarse.hash() ^ (static_cast<std::uint64_t>(request.resolution) << 8 | request.selection);
  visibility_ = cache.get<SkyVisibility>(request.pose, variant ^ hash_of(request.ground),
                                         [&] { return SkyVisibility(casters(), request.resolution, request.ground); });
  lamp_slots.assign(view.lights.size(), -1);
  for (const std::size_t lamp : brightest_lamps(view.lights, visibility_->space)) {
    lamp_slots[lamp] = static_cast<int>(lamp_maps_.size());
    lamp_maps_.push_back(cache.get<LampMap>(request.pose, variant ^ std::uint64_t{lamp} << 32,
                                            [&] { return LampMap(casters(), view.lights[lamp], request.resolution); }));
  }

  const light::ViewLighting lighting(view, options, true);
  lamps_ = lighting.lights;
  shadow_space_from_view_ = visibility_->space.matrix_from_world() * glm::inverse(view.camera.view_from_world);
  frame_ = light_of_frame(view, lighting, *visibility_);
  surfel_light_.emplace(*visibility_, frame_);
}

void ViewShadows::look_up(const material::Binding& binding, const material::SurfacePoints& points,
                          light::Occlusion& out) const {
  Receivers receivers;
  find_receivers(binding, points, glm::mat4x3(shadow_space_from_view_ * glm::dmat4(binding.to_view->view_from_object)),
                 frame_.eye, !lamp_maps_.empty(), receivers);
  surfel_light_->look_up(receivers, out);
  for (std::size_t slot = 0; slot < lamp_maps_.size(); ++slot) lamp_maps_[slot]->look_up(receivers, out.lamps[slot]);
}

geometry::ShadowMap ViewShadows::ground_shadow() const {
  const GroundSky& ground = visibility_->ground.value();
  std::array<float, kBinPairs> weights{};
  for (std::size_t bin = 0; bin < kBins; ++bin)
    weights[bin / 2] += mean_of(frame_.sky[bin]) * std::max(glm::dot(sky_bins().centres[bin], ground.up), 0.0F);
  const float total = std::accumulate(weights.begin(), weights.end(), 1e-20F);

  geometry::ShadowMap shadow(ground.plane, ground.side);
  parallel_for(ground.cell_count(), 4096, [&](std::size_t begin, std::size_t end) {
    for (int pair = 0; pair < kBinPairs; ++pair) {
      if (ground.blocked[pair].empty()) continue;
      const std::uint8_t* blocked = ground.blocked[pair].data();
      const std::size_t next = ground.channels == 3 ? ground.cell_count() : 0;
      const float weight = weights[pair] / (255 * total);
      for (std::size_t i = begin; i < end; ++i)
        shadow.cells()[i] += glm::vec3(blocked[i], blocked[i + next], blocked[i + 2 * next]) * weight;
    }
  });
  if (!lamps_.empty()) add_lamps_to_ground(total * std::numbers::pi_v<float>, shadow);
  return shadow;
}

void ViewShadows::add_lamps_to_ground(float sky_illuminance, geometry::ShadowMap& shadow) const {
  const GroundSky& ground = visibility_->ground.value();
  const glm::mat4 view_from_shadow_space = glm::inverse(shadow_space_from_view_);
  const glm::vec3 up_in_view = glm::normalize(glm::mat3(view_from_shadow_space) * ground.up);
  parallel_for(ground.cell_count(), kBatchSize, [&](std::size_t begin, std::size_t end) {
    Receivers cells{};
    cells.count = static_cast<int>(end - begin);
    BatchArray<glm::vec3> in_view;
    BatchArray<float> totals;
    glm::vec3* const stopped = &shadow.cells()[begin];
    for (int i = 0; i < cells.count; ++i) {
      const glm::vec2 cell((begin + i) % ground.side, (begin + i) / ground.side);
      const glm::vec3 position = ground.first_cell + ground.along_row * cell.x + ground.down_column * cell.y;
      for (int axis = 0; axis < 3; ++axis)
        cells.position[axis][i] = position[axis], cells.normal[axis][i] = ground.up[axis];
      in_view[i] = view_from_shadow_space * glm::vec4(position, 1);
      stopped[i] *= totals[i] = sky_illuminance;
    }
    light::Occlusion::Colors passed;
    for (std::size_t lamp = 0; lamp < lamps_.size(); ++lamp) {
      if (lamp_slots[lamp] >= 0) lamp_maps_[lamp_slots[lamp]]->look_up(cells, passed);
      for (int i = 0; i < cells.count; ++i) {
        const light::LampLight light = lamps_[lamp].at(in_view[i]);
        const float illuminance = mean_of(light.illuminance) * std::max(glm::dot(light.direction, up_in_view), 0.0F);
        totals[i] += illuminance;
        if (lamp_slots[lamp] >= 0)
          stopped[i] += illuminance * (1.0F - glm::vec3(passed[0][i], passed[1][i], passed[2][i]));
      }
    }
    for (int i = 0; i < cells.count; ++i) stopped[i] /= totals[i];
  });
  shadow.average(glm::dvec2(2));
}

}  // namespace sheer::shadow
