#pragma once

#include <cstdint>
#include <memory>

#include "base/cache.h"
#include "renderer/material/alpha_rule.h"
#include "renderer/material/cutout_map.h"
#include "renderer/scene/geometry.h"
#include "renderer/shadow/mean_texels.h"

namespace sheer::shadow {

inline float largest(glm::vec3 v) { return std::max({v.x, v.y, v.z}); }
inline float smallest(glm::vec3 v) { return std::min({v.x, v.y, v.z}); }

/// What a material does to the light that falls on it: how much it lets through, and about what it sends back.
/// A point is given as a triangle of a geometry, and the weights of that triangle's vertices 1 and 2.
class CasterMaterial {
 public:
  /// Keeps a reference to `material`.
  CasterMaterial(const scene::Material& material, const MeanTexels& means, Cache& cache);

  bool stops_all_light() const { return !has_alpha_ && glass_tint_ == glm::vec3(0); }
  bool has_alpha_texture() const { return alpha_ != nullptr; }
  bool is_tinted() const { return largest(glass_tint_) - smallest(glass_tint_) > 0.03F; }

  /// The share of the light that meets the surface at the point, and does not pass through a hole or its alpha.
  float opacity(const scene::Geometry& geometry, std::uint32_t triangle, glm::vec2 weights) const;

  /// The share of each channel that gets through where the surface has that opacity.
  glm::vec3 transmittance(float opacity) const { return 1 - opacity + opacity * glass_tint_; }

  /// The triangle's mean reflectance, for light that bounces off it.
  glm::vec3 albedo(const scene::Geometry& geometry, std::uint32_t triangle) const;

 private:
  float alpha_texel(glm::vec2 uv) const;

  const scene::Material* material_;
  material::AlphaRule rule_;
  std::shared_ptr<const material::AlphaPlane> alpha_;
  glm::vec3 albedo_{0}, glass_tint_{0};
  bool has_alpha_;
};

}  // namespace sheer::shadow
