#include "formats/models/common/materials.h"

#include <algorithm>

#include "base/color.h"
#include "base/fail.h"
#include "formats/models/common/maps.h"
#include "renderer/scene/mesh.h"

namespace sheer::models {
namespace {

scene::TextureUse use_of(std::shared_ptr<const Bitmap> bitmap, const ImportedTexture& texture) {
  const ImportedTexture::Sampling& sampling = texture.sampling;
  return {std::move(bitmap), sampling.uv_set, sampling.uv_transform,
          sampling.wrap_u,   sampling.wrap_v, sampling.nearest};
}

float channel_of(glm::vec4 texel, int channel) {
  return channel < 0 ? (texel.r + texel.g + texel.b) / 3 : texel[channel];
}

/// `texel` and the result are sRGB.
glm::vec4 laid_over(glm::vec4 texel, glm::vec4 linear_under) {
  const float under = linear_under.a * (1 - texel.a), alpha = texel.a + under;
  for (int c = 0; c < 3 && alpha > 0; ++c)
    texel[c] = srgb_from_linear((linear_from_srgb(texel[c]) * texel.a + linear_under[c] * under) / alpha);
  return {glm::vec3(texel), alpha};
}

bool is_wholly_clear(const Bitmap& bitmap) {
  const auto has_no_alpha = [](const auto& samples) {
    for (std::size_t i = 3; i < samples.size(); i += 4) {
      if (samples[i] > 0) return false;
    }
    return true;
  };
  return std::visit(has_no_alpha, bitmap.samples);
}

std::filesystem::path folder_of(const ImportedTexture& texture, const Loading& loading) {
  return texture.folder.empty() ? loading.folder() : std::filesystem::path(texture.folder);
}

}  // namespace

Materials::Materials(const Imported& imported, Loading& loading)
    : imported_(imported), loading_(loading), images_(loading, ModelImages::Unreadable::warn) {
  for (const ImportedMaterial& material : imported.materials) {
    for (const ImportedTexture& texture : material.textures) {
      if (texture.sampling.embedded < 0) loading.sandbox.declare(texture.reference, folder_of(texture, loading));
    }
  }
}

std::shared_ptr<const Bitmap> Materials::load(const std::string& place, const ImportedTexture& texture) {
  if (texture.reference.empty()) return nullptr;
  if (const int index = texture.sampling.embedded; index >= 0) {
    const auto [known, is_new] = embedded_.try_emplace(index);
    if (is_new)
      known->second = images_.add(fmt::format("{}: embedded image {}", place, index), Bytes(imported_.images[index]));
    return known->second;
  }
  return images_.add_file(place, texture.reference, folder_of(texture, loading_));
}

void Materials::request(std::size_t index) {
  const auto [entry, is_new] = requested_.try_emplace(index);
  if (!is_new) return;
  const ImportedMaterial& source = imported_.materials[index];
  const std::string place = fmt::format("material \"{:.100}\"", source.name);
  for (int slot = 0; slot < ImportedMaterial::kSlots; ++slot) entry->second[slot] = load(place, source.textures[slot]);
}

void Materials::decode() {
  run_tasks(images_.tasks());
  for (const auto& [index, bitmaps] : requested_) built_[index] = build(imported_.materials[index], bitmaps);
  // Nobody means all of a model to be invisible. Some FBX and Collada exporters write transparency the wrong way round,
  // so in their files most of it is enough.
  const auto count_with_alpha = [&](float alpha) {
    return std::ranges::count(built_, alpha, [](const auto& entry) { return entry.second.base_color.a; });
  };
  const bool reversed = count_with_alpha(0) == std::ssize(built_) ||
                        (imported_.may_reverse_opacity && 2 * count_with_alpha(0) >= std::ssize(built_) &&
                         count_with_alpha(0) > count_with_alpha(1));
  // The same goes for colour maps whose alpha nobody filled in.
  const bool has_only_clear_maps = std::ranges::all_of(requested_, [](const auto& entry) {
    const std::shared_ptr<const Bitmap>& map = entry.second[ImportedMaterial::kColor];
    const std::shared_ptr<const Bitmap>& opacity = entry.second[ImportedMaterial::kOpacity];
    return map && (!opacity || opacity == map) && is_wholly_clear(*map);
  });
  for (auto& [index, material] : built_) {
    if (has_only_clear_maps && material.base_color.a == 1) material.alpha_mode = AlphaMode::opaque;
    if (reversed && material.base_color.a < 1) material.base_color.a = 1 - material.base_color.a;
    if (material.base_color.a < 1) material.alpha_mode = AlphaMode::blend;
  }
}

std::shared_ptr<const Bitmap> Materials::joined(const Bitmap* first, const Bitmap* second, const std::string& recipe,
                                                const JoinTexels& join) {
  std::shared_ptr<const Bitmap>& known = joined_[{first, second, recipe}];
  if (known) return known;
  const glm::ivec2 size = joined_size(first, second);
  const std::uint64_t texels = static_cast<std::uint64_t>(size.x) * size.y, limit = loading_.options.limits.pixels;
  if (texels > limit)
    fail("two maps that are joined have {} pixels, over the limit of {} (`max_pixels`)", texels, limit);
  images_.reserve(4 * texels);
  return known = std::make_shared<Bitmap>(join_maps(first, second, join));
}

void Materials::build_base_color(const ImportedMaterial& source, const Bitmaps& bitmaps, scene::Material& material) {
  using enum ImportedMaterial::Slot;
  using enum ImportedMaterial::MapRole;
  const ImportedMaterial::MapRole role = source.factors.map_role;
  const Bitmap *color = bitmaps[kColor].get(), *opacity = bitmaps[kOpacity].get();
  const glm::vec4 factor = material.base_color = source.factors.color;
  // Some exporters leave a black colour beside the map.
  if (color != nullptr && (role != tints || glm::vec3(factor) == glm::vec3(0)))
    material.base_color = {1, 1, 1, factor.a};

  const int slot = color != nullptr ? kColor : kOpacity;
  scene::TextureUse& texture = material.base_color_texture = use_of(bitmaps[slot], source.textures[slot]);
  if (opacity != nullptr) {
    const int named = source.textures[kOpacity].sampling.channel,
              channel = named < 0 && scene::has_alpha(*opacity) ? 3 : named;
    // One image that is named for both means its alpha, even where that is full.
    if (color != opacity || (named >= 0 && named < 3)) {
      texture.bitmap = joined(color, opacity, fmt::format("opacity {}", channel), [&](glm::vec4 rgb, glm::vec4 mask) {
        return glm::vec4(glm::vec3(rgb), channel_of(mask, channel));
      });
    }
    if (role != tints || factor.a == 0) material.base_color.a = 1;
  }
  if (!texture || role == covers || !scene::has_alpha(*texture.bitmap)) return;
  if (role == lies_over) {
    const std::string recipe = fmt::format("over {} {} {} {}", factor.r, factor.g, factor.b, factor.a);
    texture.bitmap =
        joined(color, nullptr, recipe, [&](glm::vec4 texel, glm::vec4) { return laid_over(texel, factor); });
    material.base_color.a = 1;
    if (factor.a == 1) return;
  }
  material.alpha_mode = AlphaMode::blend;
}

scene::Material Materials::build(const ImportedMaterial& source, const Bitmaps& bitmaps) {
  using enum ImportedMaterial::Slot;
  const auto use = [&](int slot) { return use_of(bitmaps[slot], source.textures[slot]); };
  scene::Material material;
  material.name = source.name;
  material.double_sided = true;  // these formats promise nothing about winding
  const ImportedMaterial::Factors& factors = source.factors;
  if (factors.unlit) material.shading = scene::Shading::unlit;
  build_base_color(source, bitmaps, material);

  material.metallic = bitmaps[kMetallic] ? 1 : factors.metallic;
  material.roughness = bitmaps[kRoughness] ? 1 : factors.roughness;
  if (bitmaps[kRoughness] || bitmaps[kMetallic]) {
    const int rough = source.textures[kRoughness].sampling.channel, metal = source.textures[kMetallic].sampling.channel;
    material.metallic_roughness_texture = use(bitmaps[kRoughness] ? kRoughness : kMetallic);
    material.metallic_roughness_texture.bitmap =
        joined(bitmaps[kRoughness].get(), bitmaps[kMetallic].get(), fmt::format("metal {} {}", rough, metal),
               [&](glm::vec4 first, glm::vec4 second) {
                 return glm::vec4(1, channel_of(first, rough), channel_of(second, metal), 1);
               });
  }
  material.occlusion_texture = use(kOcclusion);
  material.sheen_color = glm::vec3(bitmaps[kSheen] ? 1 : factors.sheen);
  material.sheen_color_texture = use(kSheen);
  material.sheen_roughness = factors.roughness;
  material.clearcoat = factors.clearcoat;
  material.clearcoat_roughness = factors.clearcoat_roughness;
  material.anisotropy = factors.anisotropy;
  material.anisotropy_radians = factors.anisotropy_radians;
  material.transmission = factors.transmission;
  material.ior = factors.ior;
  material.normal_scale = factors.normal_scale;

  const bool bump_is_normal = !bitmaps[kNormal] && bitmaps[kBump] && looks_like_normal_map(*bitmaps[kBump]);
  material.normal_texture = use(bump_is_normal ? kBump : kNormal);
  material.emissive_texture = use(kEmissive);
  material.emissive = source.factors.emissive;
  if (bitmaps[kEmissive] && material.emissive == glm::vec3(0)) material.emissive = glm::vec3(1);
  if (!bitmaps[kEmissive] && !source.textures[kEmissive].reference.empty()) material.emissive = glm::vec3(0);
  return material;
}

std::shared_ptr<const scene::Material> Materials::for_part(ImportedPart& part) {
  const scene::Material& plain = built_.at(part.material);
  scene::Geometry& geometry = part.geometry;

  // Files number their sets of texture coordinates loosely. One that is not there means the first that is.
  for (const scene::TextureUse* texture : scene::textures_of(plain)) {
    const auto first = std::ranges::find_if(geometry.uvs, [](const auto& set) { return !set.empty(); });
    if (first == geometry.uvs.end() || !geometry.uv_set(texture->uv_set).empty()) continue;
    std::vector<glm::vec2> copy = *first;
    geometry.uvs.resize(std::max<std::size_t>(geometry.uvs.size(), texture->uv_set + 1));
    geometry.uvs[texture->uv_set] = std::move(copy);
  }

  // Beside a texture, vertex colours are masks for some engine's shader, or a scan's coarser copy of it.
  const bool textured = plain.base_color_texture && !geometry.uv_set(plain.base_color_texture.uv_set).empty();
  const ImportedMaterial::Factors& factors = imported_.materials[part.material].factors;
  if (textured || factors.outranks_vertex_colors ||
      std::ranges::all_of(geometry.colors, [](glm::vec4 color) { return color == glm::vec4(1); }))
    geometry.colors.clear();
  const bool colored = !geometry.colors.empty();
  const bool translucent = scene::has_alpha(geometry);

  std::shared_ptr<const scene::Material>& known = shared_[{part.material, colored, translucent, part.single_sided}];
  if (known) return known;
  auto material = std::make_shared<scene::Material>(plain);
  material->double_sided = !part.single_sided;
  if (colored) material->base_color = {1, 1, 1, plain.base_color.a};
  if (translucent) material->alpha_mode = AlphaMode::blend;
  return known = material;
}

}  // namespace sheer::models
