#include "import/assimp/materials.h"

#include <algorithm>

#include "core/fail.h"
#include "import/assimp/maps.h"
#include "scene/mesh.h"

namespace sheer::importing::assimp {
namespace {

scene::TextureUse use_of(std::shared_ptr<const Bitmap> bitmap, const ImportedTexture& texture) {
  const ImportedTexture::Sampling& sampling = texture.sampling;
  return {std::move(bitmap), sampling.uv_set, sampling.uv_transform, sampling.wrap_u, sampling.wrap_v};
}

}  // namespace

Materials::Materials(const Imported& imported, Format format, std::vector<std::filesystem::path> library_folders,
                     Loading& loading)
    : imported_(imported),
      format_(format),
      library_folders_(std::move(library_folders)),
      loading_(loading),
      images_(loading, ModelImages::Unreadable::warn) {}

std::shared_ptr<const Bitmap> Materials::load(const std::string& place, const ImportedTexture& texture) {
  if (texture.reference.empty()) return nullptr;
  if (const int index = texture.sampling.embedded; index >= 0) {
    const auto [known, is_new] = embedded_.try_emplace(index);
    if (is_new)
      known->second = images_.add(fmt::format("{}: embedded image {}", place, index), Bytes(imported_.images[index]));
    return known->second;
  }
  for (const std::filesystem::path& folder : library_folders_) {
    if (in_context(place, [&] { return loading_.sandbox.find(texture.reference, folder); })) {
      return images_.add_file(place, texture.reference, folder);
    }
  }
  return images_.add_file(place, texture.reference, loading_.folder());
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
  // Some FBX and Collada exporters write transparency the wrong way round. Nobody means most of a model to be
  // invisible.
  const auto count_with_alpha = [&](float alpha) {
    return std::ranges::count(built_, alpha, [](const auto& entry) { return entry.second.base_color.a; });
  };
  const bool reversed = (format_ == Format::fbx || format_ == Format::collada) &&
                        2 * count_with_alpha(0) >= std::ssize(built_) && count_with_alpha(0) > count_with_alpha(1);
  for (auto& [index, material] : built_) {
    if (reversed && material.base_color.a < 1) material.base_color.a = 1 - material.base_color.a;
    if (material.base_color.a < 1) material.alpha_mode = AlphaMode::blend;
  }
}

std::shared_ptr<const Bitmap> Materials::merged(const std::shared_ptr<const Bitmap>& color,
                                                const std::shared_ptr<const Bitmap>& opacity) {
  if (color == opacity && (format_ != Format::obj || scene::has_alpha(*color))) return color;
  std::shared_ptr<const Bitmap>& known = merged_[{color.get(), opacity.get()}];
  if (known) return known;
  const Bitmap& other = color ? *color : *opacity;
  const std::uint64_t texels =
      static_cast<std::uint64_t>(std::max(other.width, opacity->width)) * std::max(other.height, opacity->height);
  if (texels > loading_.options.limits.pixels) {
    fail("a colour map joined with its opacity map has {} pixels, over the limit of {} (--max-pixels)", texels,
         loading_.options.limits.pixels);
  }
  images_.reserve(4 * texels);
  return known = std::make_shared<Bitmap>(with_opacity(color.get(), *opacity));
}

scene::Material Materials::build(const ImportedMaterial& source, const Bitmaps& bitmaps) {
  using enum ImportedMaterial::Slot;
  const auto use = [&](int slot) { return use_of(bitmaps[slot], source.textures[slot]); };
  scene::Material material;
  material.name = source.name;
  material.double_sided = true;  // these formats promise nothing about winding
  material.base_color = source.factors.color;
  material.metallic = source.factors.metallic;
  material.roughness = source.factors.roughness;

  // In an OBJ the colour tints the texture, unless it is the black that some exporters leave there. Elsewhere the
  // texture replaces it.
  const bool tints = format_ == Format::obj && glm::vec3(material.base_color) != glm::vec3(0);
  if (bitmaps[kColor] && !tints) material.base_color = {1, 1, 1, material.base_color.a};
  material.base_color_texture = use(bitmaps[kColor] ? kColor : kOpacity);
  if (bitmaps[kOpacity]) {
    material.base_color_texture.bitmap = merged(bitmaps[kColor], bitmaps[kOpacity]);
    if (format_ != Format::obj || material.base_color.a == 0) material.base_color.a = 1;
  }
  if (material.base_color_texture && scene::has_alpha(*material.base_color_texture.bitmap))
    material.alpha_mode = AlphaMode::blend;

  const bool bump_is_normal = !bitmaps[kNormal] && bitmaps[kBump] && looks_like_normal_map(*bitmaps[kBump]);
  material.normal_texture = use(bump_is_normal ? kBump : kNormal);
  material.emissive_texture = use(kEmissive);
  material.emissive = source.factors.emissive;
  if (bitmaps[kEmissive] && material.emissive == glm::vec3(0)) material.emissive = glm::vec3(1);
  if (!bitmaps[kEmissive] && !source.textures[kEmissive].reference.empty()) material.emissive = glm::vec3(0);
  return material;
}

std::shared_ptr<const scene::Material> Materials::for_geometry(std::size_t index, scene::Geometry& geometry) {
  const scene::Material& plain = built_.at(index);
  // Beside a texture, vertex colours are masks for some engine's shader, or a scan's coarser copy of it.
  const bool textured = plain.base_color_texture && !geometry.uvs[plain.base_color_texture.uv_set].empty();
  if (textured || std::ranges::all_of(geometry.colors, [](glm::vec4 color) { return color == glm::vec4(1); }))
    geometry.colors.clear();
  const bool colored = !geometry.colors.empty();
  const bool translucent = scene::has_alpha(geometry);

  std::shared_ptr<const scene::Material>& known = shared_[{index, colored, translucent}];
  if (known) return known;
  auto material = std::make_shared<scene::Material>(plain);
  if (colored) material->base_color = {1, 1, 1, plain.base_color.a};
  if (translucent) material->alpha_mode = AlphaMode::blend;
  return known = material;
}

}  // namespace sheer::importing::assimp
