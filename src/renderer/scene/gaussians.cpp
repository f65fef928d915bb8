#include "renderer/scene/gaussians.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <glm/gtc/quaternion.hpp>
#include <memory>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "base/memory.h"

namespace sheer::scene {
namespace {

constexpr std::size_t kMostSampled = 16384;
constexpr float kMostOpacity = 1.5625F;  // the most that SOG can hold

float deviation_of(const Gaussian& splat) {
  return std::sqrt(splat.variances.x + splat.variances.y + splat.variances.z);
}

/// The box that holds all but the strays: most of the centres, and a quarter more each way.
std::array<glm::vec3, 2> core_of(const std::vector<Gaussian>& items) {
  std::array<glm::vec3, 2> box{};
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<float> places;
    for (std::size_t i = 0; i < items.size(); i += items.size() / kMostSampled + 1)
      places.push_back(items[i].center[axis]);
    std::ranges::sort(places);
    box[0][axis] = places[places.size() / 20], box[1][axis] = places[places.size() - 1 - places.size() / 20];
  }
  const float slack = glm::distance(box[0], box[1]) / 4;
  return {box[0] - slack, box[1] + slack};
}

}  // namespace

GaussianBuilder::GaussianBuilder(std::size_t count, std::size_t harmonics_each) {
  if (harmonics_each != 0 && harmonics_each != 3 && harmonics_each != 8 && harmonics_each != 15)
    fail("each splat has {} harmonics beyond its colour, but must have 0, 3, 8 or 15", harmonics_each);
  gaussians.harmonics_each = harmonics_each;
  reserve_in_huge_pages(gaussians.items, count);
  reserve_in_huge_pages(gaussians.harmonics, count * harmonics_each);
}

void GaussianBuilder::add(glm::vec3 center, glm::vec3 scale, glm::vec4 rotation, float opacity, glm::vec3 color) {
  ++offered_;
  const std::span own = std::span(harmonics).first(gaussians.harmonics_each);
  const glm::vec3 sum = std::accumulate(own.begin(), own.end(), center * center + color) + opacity;
  const float size = glm::dot(scale, scale), length = glm::length(rotation);
  if (!std::isfinite(sum.x + sum.y + sum.z + size * size + length) || size == 0) return;
  const glm::vec4 unit = length > 0 ? rotation / length : glm::vec4(0, 0, 0, 1);
  glm::mat3 axes = glm::mat3_cast(glm::quat(unit.w, unit.x, unit.y, unit.z));
  for (int i = 0; i < 3; ++i) axes[i] *= scale[i];
  const glm::mat3 spread = axes * glm::transpose(axes);
  gaussians.items.push_back({center,
                             std::clamp(opacity, 0.0F, kMostOpacity),
                             {spread[0][0], spread[1][1], spread[2][2]},
                             {spread[0][1], spread[0][2], spread[1][2]},
                             color});
  gaussians.harmonics.insert(gaussians.harmonics.end(), own.begin(), own.end());
}

Geometry geometry_of(const Splats& splats, std::string& warning) {
  const std::size_t count = splats.positions.size(), each = splats.harmonics.size() / std::max<std::size_t>(count, 1);
  if (splats.scales.size() != count || splats.rotations.size() != count || splats.opacities.size() != count ||
      splats.colors.size() != count || splats.harmonics.size() != each * count) {
    fail(
        "there are {} positions, and each needs a scale, a rotation, an opacity, a colour and as many harmonics as the "
        "others",
        count);
  }
  GaussianBuilder builder(count, each);
  builder.gaussians.is_antialiased = splats.antialiased;
  const auto three = [](const Vec3& v) { return std::bit_cast<glm::vec3>(v); };
  for (std::size_t i = 0; i < count; ++i) {
    std::ranges::transform(std::span(splats.harmonics).subspan(i * each, each), builder.harmonics.begin(), three);
    builder.add(three(splats.positions[i]), three(splats.scales[i]), std::bit_cast<glm::vec4>(splats.rotations[i]),
                std::min(splats.opacities[i], 1.0F), three(splats.colors[i]));
  }
  return std::move(builder).finish(warning);
}

Geometry GaussianBuilder::finish(std::string& warning) && {
  Geometry geometry;
  geometry.topology = Topology::points;
  std::vector<Gaussian>& items = gaussians.items;
  if (!items.empty()) {
    const auto [lower, upper] = core_of(items);
    std::vector<float> deviations;
    for (std::size_t i = 0; i < items.size(); i += items.size() / 64 + 1) deviations.push_back(deviation_of(items[i]));
    std::ranges::sort(deviations);
    const float usual = deviations[(deviations.size() - 1) / 2], size = glm::distance(lower, upper) + usual;

    // A sky's splats are far and large, so huge means for its distance too.
    const std::size_t each = gaussians.harmonics_each;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < items.size(); ++i) {
      if (deviation_of(items[i]) > 100 * (size + glm::distance(items[i].center, lower))) continue;
      if (kept != i) std::copy_n(gaussians.harmonics.data() + i * each, each, gaussians.harmonics.data() + kept * each);
      items[kept++] = items[i];
    }
    items.resize(kept), gaussians.harmonics.resize(kept * each);

    for (std::size_t i = 0; i < kept; i += kept / kMostSampled + 1) {
      const Gaussian& splat = items[i];
      if (glm::clamp(splat.center, lower, upper) != splat.center) continue;
      const glm::vec3 reach = glm::min(2.5F * glm::sqrt(splat.variances), 5 * usual);
      for (int side = 0; side < 6; ++side) {
        if (kept > kMostSampled / 6 && side != static_cast<int>(geometry.positions.size() % 6)) continue;
        geometry.positions.emplace_back(splat.center)[side / 2] += side % 2 == 0 ? reach[side / 2] : -reach[side / 2];
        if (kept > kMostSampled / 6) break;
      }
    }
  }
  geometry.indices.resize(geometry.positions.size());
  std::iota(geometry.indices.begin(), geometry.indices.end(), 0);
  if (items.size() < offered_)
    warning =
        fmt::format("{} of the splats are left out: they have no size, a huge one, or a number that is not finite",
                    offered_ - items.size());
  geometry.gaussians = std::make_shared<Gaussians>(std::move(gaussians));
  return geometry;
}

}  // namespace sheer::scene
