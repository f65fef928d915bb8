#include "renderer/trace/ground_shadow.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace sheer::trace {
namespace {

// Each cell of a block of 4x4 takes its own share of the directions, so the mean of a block has them all, and no noise
// (Keller and Heidrich, "Interleaved Sampling", 2001).
constexpr int kBlock = 4, kRaysPerCell = 48, kDirections = kBlock * kBlock * kRaysPerCell;

struct SkyOverFloor {
  std::vector<glm::vec3> directions;  // drawn by brightness, so each stands for an equal share of the light
  float illuminance = 0;
};

SkyOverFloor sky_over(const Lights& lights, const glm::mat3& axes) {
  constexpr int kRings = 192, kSectors = 512, kSlices = 32;
  const auto direction_of = [&](std::size_t i) {
    // Slice by slice, and outwards in each, so that even steps along the list are spread over the sky.
    const std::size_t width = kSectors / kSlices, ring = i / width % kRings,
                      sector = i / (width * kRings) * width + i % width;
    const float radius_squared = (static_cast<float>(ring) + 0.5F) / kRings,
                angle = 2 * std::numbers::pi_v<float> * static_cast<float>(sector) / kSectors;
    return axes * glm::vec3(std::sqrt(radius_squared) * std::cos(angle), std::sqrt(1 - radius_squared),
                            std::sqrt(radius_squared) * std::sin(angle));
  };
  Distribution sky;
  for (std::size_t i = 0; i < std::size_t{kRings} * kSectors; ++i) sky.add(mean(lights.environment(direction_of(i))));
  SkyOverFloor result{{}, static_cast<float>(sky.total() * std::numbers::pi / (kRings * kSectors))};
  for (int i = 0; i < kDirections && sky.total() > 0; ++i) {
    float u = (static_cast<float>(i) + unit_float(hash(i + 1))) / kDirections;
    result.directions.push_back(direction_of(sky.choose(u)));
  }
  return result;
}

}  // namespace

void trace_ground_shadow(const RayScene& scene, const Lights& lights, geometry::ShadowMap& shadow) {
  const glm::mat3 axes(shadow.plane().world_from_ground);
  const SkyOverFloor sky = sky_over(lights, axes);
  const auto reach = static_cast<float>(
      2 * (glm::length(shadow.plane().reach()) + shadow.plane().height));  // so that rays stop short of a sky dome
  const int side = shadow.side();
  const auto for_each_cell = [&](const auto& visit) {
    parallel_for(shadow.cells().size(), side, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        const glm::dvec2 place = shadow.centre_of(static_cast<int>(i % side), static_cast<int>(i / side));
        visit(i,
              glm::vec3(glm::dvec3(shadow.plane().world_from_ground * glm::dvec4(place.x, 0, place.y, 1)) -
                        scene.origin()),
              shadow.cells()[i]);
      }
    });
  };
  // Glass turns part of the light aside, which a straight ray does not see.
  const auto stopped = [&](glm::vec3 point, glm::vec3 direction, float far, std::size_t seed) {
    const Shadow through = scene.shadow(point, direction, std::min(far, reach), AtVolumes::pass, hash(seed));
    return 1.0F - through.passed * (through.crossed_volume ? 0.75F : 1);
  };

  for_each_cell([&](std::size_t i, glm::vec3 point, glm::vec3& cell) {
    const std::size_t own = i / side % kBlock * kBlock + i % side % kBlock;
    for (std::size_t k = 0; k < sky.directions.size(); k += std::size_t{kBlock} * kBlock) {
      cell += stopped(point, sky.directions[k + (own + hash(k)) % (std::size_t{kBlock} * kBlock)], INFINITY,
                      i * kDirections + k) /
              float{kRaysPerCell};
    }
  });
  shadow.average(glm::dvec2(kBlock));
  shadow.average(glm::dvec2(2));
  if (lights.lamps().empty()) return;

  for_each_cell([&](std::size_t i, glm::vec3 point, glm::vec3& cell) {
    float total = sky.illuminance;
    cell *= total;
    for (const light::ViewLight& lamp : lights.lamps()) {
      const light::LampLight light = lamp.at(point);
      const float illuminance = mean(light.illuminance) * glm::dot(light.direction, axes[1]);
      if (illuminance > 0)
        total += illuminance, cell += illuminance * stopped(point, light.direction, light.distance, i);
    }
    cell /= std::max(total, 1e-30F);
  });
  shadow.average(glm::dvec2(2));
}

}  // namespace sheer::trace
