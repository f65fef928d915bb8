#include "renderer/shadow/sky_bins.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/matrix_transform.hpp>
#include <numbers>
#include <vector>

namespace sheer::shadow {
namespace {

constexpr float kGoldenAngle = 2.3999632F;

glm::mat3 frame_around(glm::vec3 axis, float turn) {
  const glm::vec3 first =
      glm::normalize(glm::cross(axis, std::abs(axis.x) < 0.7F ? glm::vec3(1, 0, 0) : glm::vec3(0, 1, 0)));
  const glm::vec3 across = first * std::cos(turn) + glm::cross(axis, first) * std::sin(turn);
  return {across, glm::cross(axis, across), axis};
}

/// The centres are the vertices of an icosahedron and of its dual. They are turned by an odd angle, so that no axis
/// grazes the walls of a model that is built along x, y and z.
SkyBins make_bins() {
  constexpr float kPhi = std::numbers::phi_v<float>, kAxisOffset = 0.255F;
  std::vector<glm::vec3> vertices{{1, 1, 1}, {1, 1, -1}, {1, -1, 1}, {1, -1, -1}};
  for (const glm::vec3 v : {glm::vec3(0, 1, kPhi), {0, -1, kPhi}, {0, kPhi, 1 / kPhi}, {0, kPhi, -1 / kPhi}})
    vertices.insert(vertices.end(), {v, {v.y, v.z, v.x}, {v.z, v.x, v.y}});
  const glm::mat3 turn(glm::rotate(glm::mat4(1), 0.61F, glm::vec3(0.3F, 0.8F, 0.52F)));
  SkyBins bins{};
  for (std::size_t pair = 0; pair < kBinPairs; ++pair) {
    const glm::vec3 centre = turn * glm::normalize(vertices[pair]);
    bins.centres[2 * pair] = centre, bins.centres[2 * pair + 1] = -centre;
    for (int k = 0; k < kAxesPerBin; ++k) {
      const float angle =
          static_cast<float>(pair) + static_cast<float>(k) * 2 * std::numbers::pi_v<float> / kAxesPerBin;
      bins.axes[pair][k] = frame_around(glm::normalize(centre + frame_around(centre, angle)[0] * kAxisOffset),
                                        kGoldenAngle * static_cast<float>(pair * kAxesPerBin + k));
    }
  }
  return bins;
}

struct SkySample {
  glm::vec3 direction;
  std::size_t bin;
};

/// A Fibonacci spiral over the sphere.
std::vector<SkySample> make_sky_samples() {
  constexpr int kCount = 2048;
  std::vector<SkySample> samples;
  const auto& centres = sky_bins().centres;
  for (int i = 0; i < kCount; ++i) {
    const float z = 1 - static_cast<float>(2 * i + 1) / kCount, angle = kGoldenAngle * static_cast<float>(i);
    const glm::vec3 direction(std::sqrt(1 - z * z) * glm::vec2(std::cos(angle), std::sin(angle)), z);
    const auto nearest =
        std::ranges::max_element(centres, {}, [&](glm::vec3 centre) { return glm::dot(centre, direction); });
    samples.push_back({direction, static_cast<std::size_t>(nearest - centres.begin())});
  }
  return samples;
}

}  // namespace

const SkyBins& sky_bins() {
  static const SkyBins bins = make_bins();
  return bins;
}

std::array<glm::vec3, kBins> light_by_bin(const light::Environment& environment,
                                          const glm::mat3& environment_from_world) {
  // This level is blurred by about the samples' spacing, so that even a sun cannot slip between them.
  constexpr int kLevel = 1;
  static const std::vector<SkySample> samples = make_sky_samples();
  std::array<glm::vec3, kBins> light{};
  for (const SkySample& sample : samples)
    light[sample.bin] += environment.radiance(environment_from_world * sample.direction, kLevel) *
                         (4 / static_cast<float>(samples.size()));
  return light;
}

}  // namespace sheer::shadow
