#define SHEER_WIDE_LANES
#include "renderer/material/albedo.h"

#include <algorithm>
#include <cmath>
#include <glm/vec2.hpp>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/material/albedo.cpp"
#include <hwy/foreach_target.h>

#include "renderer/material/brdf-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::material::HWY_NAMESPACE {
namespace {

constexpr int kSamples = 256;

/// A Fibonacci lattice: a height from 0 to 1, and a point of half the unit circle, since the lobes are symmetric.
struct Lattice {
  std::array<float, kSamples> height, cosine, sine;
};

float total(F v) { return hn::GetLane(hn::SumOfLanes(kF, v)); }

/// Draws the normals that the viewer sees, as spherical caps (Dupuy and Benyoub).
glm::vec2 ggx_albedo(const Lattice& lattice, float n_dot_v, float alpha) {
  const F3 view = splat(glm::vec3(std::sqrt(1 - n_dot_v * n_dot_v), 0, n_dot_v));
  const F3 stretch = splat(glm::vec3(alpha, alpha, 1)), stretched = normalize(view * stretch);
  const float inverse_masking = n_dot_v + std::sqrt(n_dot_v * n_dot_v * (1 - alpha * alpha) + alpha * alpha);
  F both = splat(0), grazing = splat(0);
  for (int i = 0; i < kSamples; i += kLanes) {
    const F z = mix(hn::Neg(stretched.z), splat(1), load(&lattice.height[i])),
            radius = hn::Sqrt(saturate(splat(1) - z * z));
    const F3 half =
        normalize((F3{radius * load(&lattice.cosine[i]), radius * load(&lattice.sine[i]), z} + stretched) * stretch);
    const F v_dot_h = dot(view, half), n_dot_l = saturate(splat(2) * v_dot_h * half.z - view.z);
    const F weight = ggx_visibility(n_dot_l, view.z, splat(alpha * alpha)) * n_dot_l * splat(2 * inverse_masking);
    both = both + weight;
    grazing = hn::MulAdd(weight, schlick_weight(v_dot_h), grazing);
  }
  return glm::vec2(total(both - grazing), total(grazing)) / float{kSamples};
}

/// Draws more directions near the horizon, where the lobe is.
float sheen_albedo(const Lattice& lattice, float n_dot_v, float alpha) {
  const F3 view = splat(glm::vec3(std::sqrt(1 - n_dot_v * n_dot_v), 0, n_dot_v));
  F sum = splat(0);
  for (int i = 0; i < kSamples; i += kLanes) {
    const F root = load(&lattice.height[i]), z = root * root, radius = hn::Sqrt(splat(1) - z * z);
    const F3 half = normalize(F3{radius * load(&lattice.cosine[i]), radius * load(&lattice.sine[i]), z} + view);
    sum = hn::MulAdd(sheen_distribution(half.z, splat(alpha)) * sheen_visibility(z, view.z), z * root, sum);
  }
  return std::min(total(sum) * 4 * kPi / kSamples, 1.0F);
}

}  // namespace

void integrate_albedos(AlbedoTable& table) {
  Lattice lattice;
  for (int i = 0; i < kSamples; ++i) {
    const auto angle = static_cast<float>(std::fmod((i + 0.5) * std::numbers::phi, 1.0)) * kPi;
    lattice.height[i] = (static_cast<float>(i) + 0.5F) / kSamples;
    lattice.cosine[i] = std::cos(angle), lattice.sine[i] = std::sin(angle);
  }
  auto* point = table.points.begin();
  for (int row = 0; row <= AlbedoTable::kSide; ++row) {
    const float roughness = static_cast<float>(row) / AlbedoTable::kSide;
    const float ggx = std::max(roughness, kLeastRoughness), sheen = std::max(roughness, kLeastSheenRoughness);
    for (int column = 0; column <= AlbedoTable::kSide; ++column) {
      const float root = static_cast<float>(column) / AlbedoTable::kSide, n_dot_v = std::max(root * root, 1e-3F);
      *point++ = {ggx_albedo(lattice, n_dot_v, ggx * ggx), sheen_albedo(lattice, n_dot_v, sheen * sheen), 0};
    }
  }
}

}  // namespace sheer::material::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::material {

HWY_EXPORT(integrate_albedos);

const AlbedoTable& albedo_table() {
  static const AlbedoTable table = [] {
    AlbedoTable made{};
    HWY_DYNAMIC_DISPATCH(integrate_albedos)(made);
    constexpr int kSide = AlbedoTable::kSide;
    for (int cell = 0; cell < kSide * kSide; ++cell) {
      for (int i = 0; i < 8; ++i) {
        const glm::vec4& corner = made.points[(cell / kSide + i / 2 % 2) * (kSide + 1) + cell % kSide + i % 2];
        made.ggx_cells[cell][i] = static_cast<std::int16_t>(std::lround(corner[i / 4] * AlbedoTable::kWhole));
      }
    }
    return made;
  }();
  return table;
}

}  // namespace sheer::material
#endif
