#include "renderer/shadow/coarse_textures.h"

#include <algorithm>
#include <deque>

#include "renderer/material/compiled.h"

namespace sheer::shadow {
namespace {

void add_to_hash(std::uint64_t& hash, std::uint64_t value) {
  hash = (hash ^ hash >> 32 ^ (value + 1)) * 0x9E3779B97F4A7C15U;
}

/// Each channel, from 0 to 1, as the nearest of that many steps.
glm::u8vec3 rounded(glm::vec3 color, float steps) {
  return glm::min(glm::vec3(1), glm::max(glm::vec3(0), color)) * steps + 0.5F;
}

std::uint64_t packed(glm::u8vec3 color) { return color.r << 16 | color.g << 8 | color.b; }

}  // namespace

CoarseTexture::CoarseTexture(const texture::Mipmap& mipmap) {
  constexpr int kLongestSide = 64;
  const auto level = std::ranges::find_if(mipmap.levels(), [](const texture::Mipmap::Level& one) {
    return std::max(one.width, one.height) <= kLongestSide;
  });
  width = level->width, height = level->height;
  const bool is_weighted = mipmap.options().weighting != texture::Weighting::equal;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      glm::vec4 texel = mipmap.texel(static_cast<int>(level - mipmap.levels().begin()), x, y);
      if (is_weighted) texel = texel.a > 0.01F ? texel / texel.a : mipmap.mean();
      add_to_hash(hash, packed(texels.emplace_back(rounded(texel, 255))));
    }
  }
}

glm::vec3 CoarseTexture::at(glm::vec2 uv) const {
  const glm::vec2 place = glm::max(glm::vec2(0), uv * glm::vec2(width, height) - 0.5F);
  const glm::ivec2 first(place), next = glm::min(first + 1, glm::ivec2(width - 1, height - 1));
  const glm::vec2 share = place - glm::vec2(first);
  const auto in_row = [&](int y) {
    return glm::mix(glm::vec3(texels[y * width + first.x]), glm::vec3(texels[y * width + next.x]), share.x);
  };
  return glm::mix(in_row(first.y), in_row(next.y), share.y) * (1 / 255.0F);
}

CoarseMaterials::CoarseMaterials(const geometry::View& view, Cache& cache) {
  std::deque<material::CompiledMaterial> compiled;
  std::vector<material::CompiledMaterial*> distinct;
  for (const scene::Instance& instance : view.instances) {
    const scene::Material& own = *instance.material;
    const bool has_textures =
        own.base_color_texture || own.metallic_roughness_texture || own.transmission_texture || own.thickness_texture;
    if (has_textures && own.passes.empty() && !instance.faces_camera && instance.object_id != 0 &&
        maps_.try_emplace(&own).second)
      distinct.push_back(&compiled.emplace_back(own, view.space, material::Output::layer));
  }
  if (distinct.empty()) return;
  material::load_textures(distinct, cache, &view);

  for (const material::CompiledMaterial& one : compiled) {
    // Means seldom change once they are rounded, so the shadows last through a turntable. But what light passes
    // through often shares its textures with very different things, and needs more than their means.
    const bool needs_texels = one.glass || one.material.alpha_mode == AlphaMode::blend;
    const auto map_of = [&](material::Slot slot) {
      constexpr float kSteps = 32;
      const material::Input& input = one.input(slot);
      if (!input.mipmap) return CoarseMap{input.constant};
      const glm::u8vec3 steps = rounded(input.mipmap->mean(), kSteps);
      add_to_hash(hash_, packed(steps));
      CoarseMap map{glm::vec3(steps) / kSteps};
      if (needs_texels) {
        map.texture = cache.get<CoarseTexture>(input.mipmap, 0, [&] { return CoarseTexture(*input.mipmap); });
        add_to_hash(hash_, map.texture->hash);
      }
      return map;
    };
    using enum material::Slot;
    maps_[&one.material] = {map_of(base_color), map_of(metallic_roughness), map_of(transmission), map_of(thickness)};
  }
}

CoarseMaps CoarseMaterials::of(const scene::Material& material) const {
  const auto found = maps_.find(&material);
  return found != maps_.end() ? found->second : CoarseMaps{};
}

}  // namespace sheer::shadow
