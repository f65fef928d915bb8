#pragma once

#include <cstdint>
#include <memory>

#include "base/cache.h"
#include "renderer/material/alpha_rule.h"
#include "renderer/material/cutout_map.h"
#include "renderer/scene/geometry.h"
#include "renderer/shadow/coarse_textures.h"

namespace sheer::shadow {

inline float largest(glm::vec3 v) { return std::max({v.x, v.y, v.z}); }
inline float smallest(glm::vec3 v) { return std::min({v.x, v.y, v.z}); }

/// What a material does to the light that falls on it: how much it lets through, and about what it sends back.
class CasterMaterial {
 public:
  /// A point on a triangle, as the weights of that triangle's vertices 1 and 2.
  struct Point {
    const scene::Geometry& geometry;
    std::uint32_t triangle;
    glm::vec2 weights;
  };

  /// The material where it has no holes.
  struct Look {
    /// The share of each channel that gets through where the surface has that opacity.
    glm::vec3 transmittance(float opacity) const { return 1 - opacity + opacity * glass_tint; }

    glm::vec3 albedo{0}, glass_tint{0};
  };

  /// Keeps a reference to `material`.
  CasterMaterial(const scene::Material& material, CoarseMaps maps, Cache& cache);

  bool stops_all_light() const { return !has_alpha_ && !is_glass_; }
  bool has_alpha_texture() const { return alpha_ != nullptr; }
  /// Whether textures change how much light passes, from one point of a triangle to another.
  bool varies() const { return has_alpha_texture() || (is_glass_ && has_texels_); }
  bool is_tinted() const { return is_tinted_; }

  /// The share of the light that meets the surface at the point, and does not pass through a hole or its alpha.
  float opacity(const Point& point) const;

  /// `scale` is that of the instance, by which a volume's thickness grows.
  Look look(const Point& point, float scale) const;
  glm::vec3 transmittance(const Point& point, float scale, float opacity) const {
    return is_glass_ ? look(point, scale).transmittance(opacity) : glm::vec3(1 - opacity);
  }

 private:
  Look look_of(glm::vec3 color, float metallic, float transmission, float thickness) const;

  const scene::Material* material_;
  CoarseMaps maps_;
  material::AlphaRule rule_;
  std::shared_ptr<const material::AlphaPlane> alpha_;
  Look mean_look_;  // at a scale of 1
  bool has_alpha_, is_glass_, has_texels_, is_tinted_ = false;
};

}  // namespace sheer::shadow
