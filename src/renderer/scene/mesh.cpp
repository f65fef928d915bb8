#include "renderer/scene/mesh.h"

#include <algorithm>
#include <limits>
#include <type_traits>

namespace sheer::scene {
namespace {

constexpr TextureUse Material::*kTextureInputs[] = {
    &Material::base_color_texture,
    &Material::metallic_roughness_texture,
    &Material::normal_texture,
    &Material::occlusion_texture,
    &Material::emissive_texture,
    &Material::specular_texture,
    &Material::specular_color_texture,
    &Material::transmission_texture,
    &Material::thickness_texture,
    &Material::clearcoat_texture,
    &Material::clearcoat_roughness_texture,
    &Material::clearcoat_normal_texture,
    &Material::sheen_color_texture,
    &Material::sheen_roughness_texture,
    &Material::diffuse_transmission_texture,
    &Material::diffuse_transmission_color_texture,
    &Material::specular_glossiness_texture,
    &Material::anisotropy_texture,
    &Material::iridescence_texture,
    &Material::iridescence_thickness_texture,
};

}  // namespace

bool has_alpha(const Geometry& geometry) {
  return std::ranges::any_of(geometry.colors, [](const glm::vec4& color) { return color.a < 1; });
}

bool has_alpha(const Bitmap& bitmap) {
  return std::visit(
      []<class Sample>(const std::vector<Sample>& samples) {
        const Sample opaque = std::is_integral_v<Sample> ? std::numeric_limits<Sample>::max() : 1;
        for (std::size_t i = 3; i < samples.size(); i += 4) {
          if (samples[i] < opaque) return true;
        }
        return false;
      },
      bitmap.samples);
}

std::vector<const TextureUse*> textures_of(const Material& material) {
  std::vector<const TextureUse*> textures;
  for (const TextureUse Material::*input : kTextureInputs) {
    if (material.*input) textures.push_back(&(material.*input));
  }
  return textures;
}

std::set<const Bitmap*> bitmaps_of(std::span<const Instance> instances) {
  std::set<const Material*> seen;
  std::set<const Bitmap*> bitmaps;
  for (const Instance& instance : instances) {
    if (!seen.insert(instance.material.get()).second) continue;
    for (const TextureUse* texture : textures_of(*instance.material)) bitmaps.insert(texture->bitmap.get());
  }

  return bitmaps;
}

}  // namespace sheer::scene
