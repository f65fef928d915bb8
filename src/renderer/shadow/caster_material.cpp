#include "renderer/shadow/caster_material.h"

#include <algorithm>
#include <cmath>

namespace sheer::shadow {
namespace {

template <class Value>
Value interpolate(const scene::Geometry& geometry, const std::vector<Value>& values, std::uint32_t triangle,
                  glm::vec2 weights) {
  const std::uint32_t* corners = &geometry.indices[std::size_t{3} * triangle];
  return values[corners[0]] * (1 - weights.x - weights.y) + values[corners[1]] * weights.x +
         values[corners[2]] * weights.y;
}

int texel_index(float coordinate, Wrap wrap, int size) {
  if (wrap == Wrap::repeat) coordinate -= std::floor(coordinate);
  if (wrap == Wrap::mirror) coordinate = 1 - std::abs(coordinate - 2 * std::floor(coordinate / 2) - 1);
  return coordinate > 0 ? std::min(static_cast<int>(std::min(coordinate, 1.0F) * static_cast<float>(size)), size - 1)
                        : 0;
}

}  // namespace

CasterMaterial::CasterMaterial(const scene::Material& material, const MeanTexels& means, Cache& cache)
    : material_(&material),
      rule_(material),
      has_alpha_(material.alpha_mode != AlphaMode::opaque || material.fade * material.blend_amount < 1) {
  if (material.alpha_mode != AlphaMode::opaque && material.base_color_texture)
    alpha_ = material::alpha_plane_of(material.base_color_texture, cache);

  albedo_ = glm::min(glm::vec3(1), glm::max(glm::vec3(0), glm::vec3(material.base_color) * means.base_color));
  const bool is_physical = material.shading == scene::Shading::pbr;
  const float metallic =
      is_physical && !material.specular_glossiness ? std::clamp(material.metallic * means.metallic, 0.0F, 1.0F) : 0;
  if (!(is_physical && material.transmission > 0)) {
    // A metal sends most of its light on in one direction, so that a neighbour seldom gets it.
    albedo_ *= 1 - 0.5F * metallic;
    return;
  }

  // Each face of thin glass reflects about 6% of the light. A face of solid glass also bends some of it away.
  const float share = std::clamp(material.transmission * means.transmission * (1 - metallic), 0.0F, 1.0F);
  const float lost = material.thickness > 0 ? 0.13F : 0.06F * std::clamp(material.specular, 0.0F, 1.0F);
  glass_tint_ = albedo_;
  if (material.thickness > 0) {
    // Light crosses two faces of a solid, and each stands for half of the way through it.
    if (material.attenuation_distance > 0)
      glass_tint_ *= glm::pow(glm::clamp(material.attenuation_color, 1e-30F, 1.0F),
                              glm::vec3(material.thickness / material.attenuation_distance));
    glass_tint_ = glm::sqrt(glass_tint_);
  }
  glass_tint_ *= share * (1 - lost);
  albedo_ = glm::mix(albedo_, glm::vec3(smallest(glass_tint_)), share);
}

float CasterMaterial::alpha_texel(glm::vec2 uv) const {
  const scene::TextureUse& use = material_->base_color_texture;
  uv = use.uv_transform * glm::vec3(uv, 1);
  const std::uint16_t* texel =
      alpha_->at(texel_index(uv.x, use.wrap_u, alpha_->width), texel_index(uv.y, use.wrap_v, alpha_->height));
  return static_cast<float>(*texel) * (1 / 65535.0F);
}

float CasterMaterial::opacity(const scene::Geometry& geometry, std::uint32_t triangle, glm::vec2 weights) const {
  const float fade = material_->fade * material_->blend_amount;
  if (material_->alpha_mode == AlphaMode::opaque) return fade;
  float texel = 1;
  if (alpha_) {
    const std::vector<glm::vec2>& uvs = geometry.uv_set(material_->base_color_texture.uv_set);
    texel = alpha_texel(uvs.empty() ? glm::vec2(0) : interpolate(geometry, uvs, triangle, weights));
  }
  const float alpha =
      rule_.alpha(texel, geometry.colors.empty() ? 1 : interpolate(geometry, geometry.colors, triangle, weights).a);
  if (material_->alpha_mode == AlphaMode::mask) return alpha >= rule_.cutoff ? fade : 0;
  return alpha > 0 ? alpha * fade : 0;
}

glm::vec3 CasterMaterial::albedo(const scene::Geometry& geometry, std::uint32_t triangle) const {
  if (geometry.colors.empty()) return albedo_;
  const glm::vec3 color = interpolate(geometry, geometry.colors, triangle, glm::vec2(1 / 3.0F));
  return albedo_ * glm::min(glm::vec3(1), glm::max(glm::vec3(0), color));
}

}  // namespace sheer::shadow
