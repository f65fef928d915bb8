#include "renderer/scene/mesh.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <numeric>
#include <type_traits>

#include "base/fail.h"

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

/// One attribute, with one entry for each of `count` vertices or none at all.
template <class Vector, class Given>
std::vector<Vector> attribute(std::string_view name, const std::vector<Given>& given, std::size_t count) {
  static_assert(sizeof(Vector) == sizeof(Given) && std::is_trivially_copyable_v<Given>);
  if (!given.empty() && given.size() != count) fail("there are {} {}, but {} positions", given.size(), name, count);
  std::vector<Vector> values(given.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::memcpy(&values[i][0], &given[i], sizeof(Given));
    for (int component = 0; component < Vector::length(); ++component) {
      if (!std::isfinite(values[i][component])) fail("{}[{}] is not finite", name, i);
    }
  }
  return values;
}

std::vector<std::uint32_t> indices_of(const Mesh& mesh) {
  const std::size_t count = mesh.positions.size();
  if (mesh.indices.empty()) {
    if (count % 3 != 0) fail("there are no indices, and {} positions do not make whole triangles", count);
    std::vector<std::uint32_t> in_order(count);
    std::iota(in_order.begin(), in_order.end(), 0);
    return in_order;
  }
  if (mesh.indices.size() % 3 != 0) fail("{} indices do not make whole triangles", mesh.indices.size());
  const auto beyond = std::ranges::find_if(mesh.indices, [&](std::uint32_t index) { return index >= count; });
  if (beyond != mesh.indices.end()) {
    fail("triangle {} has the index {}, but there are only {} positions", (beyond - mesh.indices.begin()) / 3, *beyond,
         count);
  }
  return mesh.indices;
}

}  // namespace

Geometry geometry_of(const Mesh& mesh) {
  const std::size_t count = mesh.positions.size();
  Geometry geometry;
  geometry.indices = indices_of(mesh);
  geometry.positions = attribute<glm::vec3>("positions", mesh.positions, count);
  geometry.normals = attribute<glm::vec3>("normals", mesh.normals, count);
  geometry.uvs[0] = attribute<glm::vec2>("uvs", mesh.uvs, count);
  geometry.colors = attribute<glm::vec4>("colors", mesh.colors, count);
  return geometry;
}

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
