#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>

#include "renderer/material/binding.h"
#include "renderer/material/cutout_map.h"

namespace sheer::trace {

inline float largest(glm::vec3 v) { return std::max(v.x, std::max(v.y, v.z)); }
inline float smallest(glm::vec3 v) { return std::min(v.x, std::min(v.y, v.z)); }
inline float mean(glm::vec3 v) { return (v.x + v.y + v.z) / 3; }

/// One instance, as a single ray meets it. A point is a triangle, and the weights of its vertices 1 and 2.
class Surface {
 public:
  /// `compiled` is of the instance's material without its attenuation, which rays work out by the distance.
  Surface(const scene::Instance& instance, const material::CompiledMaterial& compiled, const scene::Camera& space,
          Cache& cache);

  material::Binding binding() const {
    return {compiled_, geometry_, &transform_, geometry_->colors.empty() || material().flat_color, false};
  }
  const scene::Material& material() const { return compiled_->material; }
  const scene::Geometry& geometry() const { return *geometry_; }
  const glm::mat4x3& placement() const { return transform_.view_from_object; }
  float handedness() const { return transform_.handedness; }  // -1 if the placement mirrors it

  bool stops_all_light() const { return !has_alpha_ && !compiled_->glass; }
  bool has_alpha() const { return has_alpha_; }
  bool is_volume() const { return compiled_->glass && material().thickness > 0; }
  glm::vec3 absorption() const { return absorption_; }  // for each unit of distance
  float thickness() const { return material().thickness * transform_.scale; }

  struct Corners {
    glm::vec3 at(glm::vec2 weights) const { return first + to1 * weights.x + to2 * weights.y; }
    glm::vec3 first, to1, to2;
  };
  Corners corners(std::uint32_t triangle) const {
    const auto corner = [&](int k) { return geometry_->positions[geometry_->indices[3 * triangle + k]]; };
    const glm::mat3 turn(placement());
    return {turn * corner(0) + placement()[3], turn * (corner(1) - corner(0)), turn * (corner(2) - corner(0))};
  }

  /// The triangle's front normal, with a length of twice its area.
  glm::vec3 area_normal(const Corners& corners) const {
    return glm::cross(corners.to1, corners.to2) * transform_.handedness;
  }

  /// How far above the flat triangle the smooth surface that its normals stand for lies (Hanika, "Hacking the Shadow
  /// Terminator", 2021), on the side of `normal`.
  float bulge(std::uint32_t triangle, glm::vec2 weights, glm::vec3 normal) const;

  /// The share of light that meets it there, by the material's `AlphaRule` and, for a cut-out, its test.
  float opacity(std::uint32_t triangle, glm::vec2 weights) const;

  /// Of the light that meets glass there, the share of each channel that passes through.
  glm::vec3 tint(std::uint32_t triangle, glm::vec2 weights, float cosine) const;

  glm::vec3 emission(std::uint32_t triangle, glm::vec2 weights) const;
  glm::vec3 mean_emission() const;

 private:
  glm::vec2 uv_of(const scene::TextureUse& use, std::uint32_t triangle, glm::vec2 weights) const;
  glm::vec4 texel(material::Slot slot, std::uint32_t triangle, glm::vec2 weights) const;
  glm::vec4 vertex_color(std::uint32_t triangle, glm::vec2 weights) const;

  const material::CompiledMaterial* compiled_;
  const scene::Geometry* geometry_;
  material::ShadingTransform transform_;
  std::shared_ptr<const material::AlphaPlane> alpha_;
  glm::vec3 absorption_{0};
  float fade_;  // of its material and of its groups
  bool has_alpha_ = false;
};

}  // namespace sheer::trace
