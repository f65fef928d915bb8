#define SHEER_WIDE_LANES
#include "renderer/shadow/ground_sky.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/shadow/ground_sky.cpp"
#include <hwy/foreach_target.h>

#include "renderer/shadow/probe-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shadow::HWY_NAMESPACE {

void shadow_ground(const GroundSky& ground, const AxisMap& map, const glm::mat3& axes, float texel_size,
                   float* layers) {
  constexpr float kBlurPerDistance = 0.15F;  // half of the angle between neighbouring axes
  constexpr int kLayers = GroundSky::Bin::kLayers;
  const ProbeAxes aim(map, axes, -0.1F);
  for (int y = 0; y < ground.side; ++y) {
    const F3 row = splat(ground.first_cell + ground.down_column * static_cast<float>(y));
    for (int x = 0; x < ground.side; x += kLanes) {
      Probe probe;
      probe.aim(aim, mul_add(splat(ground.along_row), hn::Iota(kF, x), row), splat(ground.up));
      if (!probe.meets_map()) continue;
      probe.read_opaque(map);
      const F3 stopped = grey(splat(1)) - probe.follow(map).passed;
      if (!any(largest(stopped) > splat(0))) continue;
      F blur = probe.distance_to_scene(map) * splat(texel_size * kBlurPerDistance / ground.least_blur), left = splat(1);
      for (int layer = 0; layer < kLayers; ++layer, blur *= splat(1 / GroundSky::Bin::kBlurGrowth)) {
        const F beyond =
            layer + 1 < kLayers ? saturate((blur - splat(1)) * splat(1 / (GroundSky::Bin::kBlurGrowth - 1))) : splat(0);
        for (int channel = 0; channel < ground.channels; ++channel) {
          float* sums = layers + (layer * ground.channels + channel) * ground.cell_count() +
                        static_cast<std::ptrdiff_t>(y) * ground.side + x;
          store(hn::MulAdd(channel == 0   ? stopped.x
                           : channel == 1 ? stopped.y
                                          : stopped.z,
                           left - beyond, load(sums)),
                sums);
        }
        left = beyond;
      }
    }
  }
}

/// Blurs the columns of a square image with a two-sided exponential, whose standard deviation is given in cells.
void blur_columns(float* image, int side, float deviation) {
  const float variance = std::max(deviation * deviation, 1e-3F);
  const F kept = splat((variance + 1 - std::sqrt(2 * variance + 1)) / variance);
  const auto blend_row = [&](std::ptrdiff_t y, std::ptrdiff_t from) HWY_ATTR {
    // The small term keeps the tails out of the slow range of denormal numbers.
    for (int x = 0; x < side; x += kLanes)
      store(mix(load(image + y * side + x) + splat(1e-12F), load(image + from * side + x), kept), image + y * side + x);
  };
  for (int y = 1; y < side; ++y) blend_row(y, y - 1);
  for (int y = side - 2; y >= 0; --y) blend_row(y, y + 1);
}

}  // namespace sheer::shadow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shadow {

HWY_EXPORT(shadow_ground);
HWY_EXPORT(blur_columns);

GroundSky::GroundSky(const GroundRequest& request, const ShadowSpace& space, int resolution, int its_channels)
    : plane(request.plane), side((resolution * 9 / 8 + 15) / 16 * 16), channels(its_channels) {
  const glm::dmat4 from_ground = space.matrix_from_world() * plane.world_from_ground;
  const glm::dvec2 step = plane.reach() * (2.0 / side), first = step / 2.0 - plane.reach();
  first_cell = from_ground * glm::dvec4(first.x, 0, first.y, 1);
  along_row = from_ground[0] * step.x, down_column = from_ground[2] * step.y;
  up = plane.world_from_ground[1];
  least_blur = 0.9F * std::max(glm::length(along_row), glm::length(down_column));
  added_blur = static_cast<float>(0.2 * plane.margin * space.scale) * request.softness * request.softness;
}

GroundSky::Bin::Bin(GroundSky& ground, int pair)
    : ground_(ground), pair_(pair), layers_(ground.cell_count() * ground.channels * kLayers) {}

void GroundSky::Bin::add(const AxisMap& map, const glm::mat3& axes, float texel_size) {
  const float side = glm::dot(sky_bins().centres[2 * static_cast<std::size_t>(pair_)], ground_.up) > 0 ? 1 : -1;
  if (glm::dot(axes[2], ground_.up) * side < 0.1F) return;
  HWY_DYNAMIC_DISPATCH(shadow_ground)(ground_, map, axes, texel_size, layers_.data());
  ++axes_;
}

void GroundSky::Bin::finish() {
  if (axes_ == 0) return;
  const std::size_t cells = ground_.cell_count(), side = ground_.side;
  std::vector<float> turned(cells);
  const auto blur_and_turn = [&](float* from, float deviation, float* to) {
    // Two passes come close to a Gaussian.
    for (int pass = 0; pass < 2; ++pass) HWY_DYNAMIC_DISPATCH(blur_columns)(from, ground_.side, deviation * 0.7071F);
    for (std::size_t top = 0; top < side; top += 16) {
      for (std::size_t x = 0; x < side; ++x) {
        for (std::size_t y = top; y < top + 16; ++y) to[x * side + y] = from[y * side + x];
      }
    }
  };
  std::vector<std::uint8_t>& blocked = ground_.blocked.at(pair_);
  blocked.resize(cells * ground_.channels);
  for (std::size_t channel = 0; channel < static_cast<std::size_t>(ground_.channels); ++channel) {
    for (int layer = kLayers - 1; layer >= 0; --layer) {
      float* own = &layers_[(static_cast<std::size_t>(layer) * ground_.channels + channel) * cells];
      if (layer + 1 < kLayers) std::transform(own, own + cells, own + cells * ground_.channels, own, std::plus());
      const float deviation = layer > 0 ? ground_.least_blur * std::pow(kBlurGrowth, static_cast<float>(layer))
                                        : std::hypot(ground_.least_blur, ground_.added_blur);
      blur_and_turn(own, deviation / glm::length(ground_.down_column), turned.data());
      blur_and_turn(turned.data(), deviation / glm::length(ground_.along_row), own);
    }
    for (std::size_t i = channel * cells; i < (channel + 1) * cells; ++i)
      blocked[i] =
          static_cast<std::uint8_t>(std::min(layers_[i] * (255.0F / static_cast<float>(axes_)) + 0.5F, 255.0F));
  }
}

}  // namespace sheer::shadow
#endif
