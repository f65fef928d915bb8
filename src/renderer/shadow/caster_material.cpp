#include "renderer/shadow/caster_material.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/encoded_bitmap.h"

namespace sheer::shadow {
namespace {

template <class Value>
Value interpolate(const std::vector<Value>& values, const CasterMaterial::Point& point) {
  const std::uint32_t* corners = &point.geometry.indices[std::size_t{3} * point.triangle];
  const glm::vec2 weights = point.weights;
  return values[corners[0]] * (1 - weights.x - weights.y) + values[corners[1]] * weights.x +
         values[corners[2]] * weights.y;
}

/// The result is from 0 to 1.
float wrapped(float coordinate, Wrap wrap) {
  if (wrap == Wrap::repeat) coordinate -= std::floor(coordinate);
  if (wrap == Wrap::mirror) coordinate = 1 - std::abs(coordinate - 2 * std::floor(coordinate / 2) - 1);
  return coordinate > 0 ? std::min(coordinate, 1.0F) : 0;
}

glm::vec2 place_in(const scene::TextureUse& use, const CasterMaterial::Point& point) {
  const std::vector<glm::vec2>& uvs = point.geometry.uv_set(use.uv_set);
  const glm::vec2 uv = use.uv_transform * glm::vec3(uvs.empty() ? glm::vec2(0) : interpolate(uvs, point), 1);
  return {wrapped(uv.x, use.wrap_u), wrapped(uv.y, use.wrap_v)};
}

glm::vec3 saturated(glm::vec3 color) { return glm::min(glm::vec3(1), glm::max(glm::vec3(0), color)); }

}  // namespace

CasterMaterial::CasterMaterial(const scene::Material& material, CoarseMaps maps, Cache& cache)
    : material_(&material),
      maps_(std::move(maps)),
      rule_(material),
      has_alpha_(material.alpha_mode != AlphaMode::opaque || material.fade * material.blend_amount < 1),
      is_glass_(material.shading == scene::Shading::pbr && material.transmission > 0),
      has_texels_(maps_.base_color.texture || maps_.metallic_roughness.texture || maps_.transmission.texture ||
                  maps_.thickness.texture) {
  if (material.alpha_mode != AlphaMode::opaque && material.base_color_texture &&
      header_of(material.base_color_texture.bitmap).may_have_alpha)
    alpha_ = material::alpha_plane_of(material.base_color_texture, cache);
  mean_look_ = look_of(maps_.base_color.mean, maps_.metallic_roughness.mean.b, maps_.transmission.mean.r,
                       maps_.thickness.mean.g);
  const glm::vec3 tint = mean_look_.glass_tint;
  is_tinted_ = largest(tint) - smallest(tint) > 0.03F || (is_glass_ && maps_.base_color.texture);
}

/// Each argument scales the material's factor.
CasterMaterial::Look CasterMaterial::look_of(glm::vec3 color, float metallic, float transmission,
                                             float thickness) const {
  const scene::Material& material = *material_;
  color = saturated(glm::vec3(material.base_color) * color);
  const bool has_metal = material.shading == scene::Shading::pbr && !material.specular_glossiness;
  metallic = has_metal ? std::clamp(material.metallic * metallic, 0.0F, 1.0F) : 0;
  // A metal sends most of its light on in one direction, so that a neighbour seldom gets it.
  if (!is_glass_) return {color * (1 - 0.7F * metallic)};

  // Each face of thin glass reflects about 6% of the light. A face of solid glass also bends some of it away.
  const float share = std::clamp(material.transmission * transmission * (1 - metallic), 0.0F, 1.0F);
  const float lost = material.thickness > 0 ? 0.13F : 0.06F * std::clamp(material.specular, 0.0F, 1.0F);
  glm::vec3 tint = color;
  if (material.thickness > 0) {
    // Light crosses two faces of a solid, and each stands for half of the way through it.
    if (material.attenuation_distance > 0)
      tint *= glm::pow(glm::clamp(material.attenuation_color, 1e-30F, 1.0F),
                       glm::vec3(material.thickness * thickness / material.attenuation_distance));
    tint = glm::sqrt(saturated(tint));
  }
  tint *= share * (1 - lost);
  return {glm::mix(color, glm::vec3(smallest(tint)), share), tint};
}

CasterMaterial::Look CasterMaterial::look(const Point& point, float scale) const {
  const scene::Material& material = *material_;
  const bool has_colors = !point.geometry.colors.empty();
  if (!has_texels_ && !has_colors && (scale == 1 || !is_glass_)) return mean_look_;
  const auto texel = [&](const CoarseMap& map, const scene::TextureUse& use) {
    return map.texture ? map.texture->at(place_in(use, point)) : map.mean;
  };
  const glm::vec3 color = has_colors ? saturated(interpolate(point.geometry.colors, point)) : glm::vec3(1);
  return look_of(color * texel(maps_.base_color, material.base_color_texture),
                 texel(maps_.metallic_roughness, material.metallic_roughness_texture).b,
                 texel(maps_.transmission, material.transmission_texture).r,
                 texel(maps_.thickness, material.thickness_texture).g * scale);
}

float CasterMaterial::opacity(const Point& point) const {
  const float fade = material_->fade * material_->blend_amount;
  if (material_->alpha_mode == AlphaMode::opaque) return fade;
  float texel = 1;
  if (alpha_) {
    const glm::ivec2 size(alpha_->width, alpha_->height);
    const glm::ivec2 place(place_in(material_->base_color_texture, point) * glm::vec2(size));
    texel = static_cast<float>(*alpha_->at(std::min(place.x, size.x - 1), std::min(place.y, size.y - 1))) / 65535;
  }
  const std::vector<glm::vec4>& colors = point.geometry.colors;
  const float alpha = rule_.alpha(texel, colors.empty() ? 1 : interpolate(colors, point).a);
  if (material_->alpha_mode == AlphaMode::mask) return alpha >= rule_.cutoff ? fade : 0;
  return alpha > 0 ? alpha * fade : 0;
}

}  // namespace sheer::shadow
