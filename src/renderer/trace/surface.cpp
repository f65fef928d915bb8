#include "renderer/trace/surface.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "base/encoded_bitmap.h"

namespace sheer::trace {
namespace {

/// Brings a texture coordinate into the range from 0 to 1.
inline float wrapped(float coordinate, Wrap wrap) {
  if (coordinate >= 0 && coordinate < 1) return coordinate;
  if (wrap == Wrap::repeat) coordinate -= std::floor(coordinate);
  if (wrap == Wrap::mirror) coordinate = 1 - std::abs(coordinate - 2 * std::floor(coordinate / 2) - 1);
  return coordinate > 0 ? std::min(coordinate, 1.0F) : 0;
}

template <class Value>
Value interpolated(const scene::Geometry& geometry, const std::vector<Value>& values, std::uint32_t triangle,
                   glm::vec2 weights) {
  const std::uint32_t* corners = &geometry.indices[std::size_t{3} * triangle];
  return values[corners[0]] * (1 - weights.x - weights.y) + values[corners[1]] * weights.x +
         values[corners[2]] * weights.y;
}

}  // namespace

Surface::Surface(const scene::Instance& instance, const material::CompiledMaterial& compiled,
                 const scene::Camera& space, Cache& cache)
    : compiled_(&compiled),
      geometry_(instance.geometry.get()),
      transform_(space, instance.world_from_object),
      fade_(material().fade * material().blend_amount) {
  for (const scene::Group* group = instance.keys.group.get(); group != nullptr; group = group->parent.get())
    fade_ *= group->opacity;
  has_alpha_ = material().alpha_mode != AlphaMode::opaque || !material().passes.empty() || fade_ < 1;
  const scene::Material& own = *instance.material;
  if (has_alpha_ && own.base_color_texture && header_of(own.base_color_texture.bitmap).may_have_alpha)
    alpha_ = material::alpha_plane_of(own.base_color_texture, cache);
  if (is_volume() && own.attenuation_distance > 0)
    absorption_ = -glm::log(glm::clamp(own.attenuation_color, 1e-30F, 1.0F)) / own.attenuation_distance;
}

glm::vec2 Surface::uv_of(const scene::TextureUse& use, std::uint32_t triangle, glm::vec2 weights) const {
  const std::vector<glm::vec2>& uvs = geometry_->uv_set(use.uv_set);
  const glm::vec2 uv =
      use.uv_transform * glm::vec3(uvs.empty() ? glm::vec2(0) : interpolated(*geometry_, uvs, triangle, weights), 1);
  return {wrapped(uv.x, use.wrap_u), wrapped(uv.y, use.wrap_v)};
}

glm::vec4 Surface::texel(material::Slot slot, std::uint32_t triangle, glm::vec2 weights) const {
  const material::Input& input = compiled_->input(slot);
  if (!input.mipmap) return input.constant;
  const glm::ivec2 size(input.mipmap->levels()[0].width, input.mipmap->levels()[0].height);
  const glm::ivec2 place = glm::min(glm::ivec2(uv_of(*input.use, triangle, weights) * glm::vec2(size)), size - 1);
  const glm::vec4 value = input.mipmap->texel(0, place.x, place.y);
  return input.options.weighting == texture::Weighting::equal || value.a == 0 ? value : value / value.a;
}

glm::vec4 Surface::vertex_color(std::uint32_t triangle, glm::vec2 weights) const {
  return geometry_->colors.empty()
             ? glm::vec4(1)
             : interpolated(*geometry_, geometry_->colors, triangle, material().flat_color ? glm::vec2(0) : weights);
}

float Surface::bulge(std::uint32_t triangle, glm::vec2 weights, glm::vec3 normal) const {
  if (geometry_->normals.empty()) return 0;
  const Corners corners = this->corners(triangle);
  const glm::vec3 point = corners.at(weights), shares(1 - weights.x - weights.y, weights);
  float height = 0;
  for (int k = 0; k < 3; ++k) {
    const glm::vec3 smooth = transform_.turn_normal * geometry_->normals[geometry_->indices[3 * triangle + k]];
    height -=
        shares[k] *
        std::min(0.0F, glm::dot(point - corners.at(glm::vec2(k == 1, k == 2)), smooth) * glm::dot(smooth, normal)) /
        (glm::dot(smooth, smooth) + 1e-30F);
  }
  return height;
}

float Surface::opacity(std::uint32_t triangle, glm::vec2 weights) const {
  const scene::Material& own = material();
  if (own.alpha_mode == AlphaMode::opaque && own.passes.empty()) return fade_;
  float texel = 1;
  if (alpha_) {
    const glm::vec2 place =
        uv_of(own.base_color_texture, triangle, weights) * glm::vec2(alpha_->width, alpha_->height) + 0.5F;
    const glm::ivec2 cell(place);
    const glm::vec2 share =
        own.base_color_texture.nearest ? glm::step(0.5F, place - glm::vec2(cell)) : place - glm::vec2(cell);
    const auto row = [&](int y) {
      return glm::mix<float>(alpha_->at(cell.x - 1, y)[0], alpha_->at(cell.x - 1, y)[1], share.x);
    };
    texel = glm::mix(row(cell.y - 1), row(cell.y), share.y) / 65535;
  }
  const float alpha = compiled_->alpha_rule.alpha(texel, vertex_color(triangle, weights).a);
  return own.alpha_mode == AlphaMode::mask ? (alpha >= own.alpha_cutoff ? fade_ : 0) : alpha * fade_;
}

glm::vec3 Surface::tint(std::uint32_t triangle, glm::vec2 weights, float cosine) const {
  using enum material::Slot;
  if (!compiled_->glass) return glm::vec3(0);
  const scene::Material& own = material();
  const float amplitude = (own.ior - 1) / (own.ior + 1), grazing = (1 - cosine) * (1 - cosine);
  const float reflected = own.specular * std::lerp(amplitude * amplitude, 1.0F, grazing * grazing * (1 - cosine));
  const float share = own.transmission * texel(transmission, triangle, weights).r *
                      (1 - own.metallic * texel(metallic_roughness, triangle, weights).b);
  return glm::min(glm::vec3(own.base_color * texel(base_color, triangle, weights) * vertex_color(triangle, weights)),
                  1.0F) *
         (share * (1 - reflected));
}

glm::vec3 Surface::emission(std::uint32_t triangle, glm::vec2 weights) const {
  return material().emissive * glm::vec3(texel(material::Slot::emissive, triangle, weights)) *
         opacity(triangle, weights);
}

glm::vec3 Surface::mean_emission() const {
  const material::Input& input = compiled_->input(material::Slot::emissive);
  return material().shading != scene::Shading::pbr
             ? glm::vec3(0)
             : material().emissive * glm::vec3(input.mipmap ? input.mipmap->mean() : input.constant);
}

}  // namespace sheer::trace
