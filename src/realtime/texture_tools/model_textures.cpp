#include <fmt/format.h>
#include <map>
#include <utility>

#include "realtime/texture_tools/model_textures.h"
#include "renderer/material/alpha_rule.h"

namespace sheer::texture_tools {

namespace {

using M = scene::Material;

/// Only the base colour's alpha hides anything; the other inputs are listed so that no texture goes unreported.
constexpr std::pair<const char*, scene::TextureUse M::*> kInputs[] = {
    {"base colour", &M::base_color_texture},
    {"metallic-roughness", &M::metallic_roughness_texture},
    {"normals", &M::normal_texture},
    {"occlusion", &M::occlusion_texture},
    {"emission", &M::emissive_texture},
    {"specular", &M::specular_texture},
    {"specular colour", &M::specular_color_texture},
    {"transmission", &M::transmission_texture},
    {"thickness", &M::thickness_texture},
    {"clearcoat", &M::clearcoat_texture},
    {"clearcoat roughness", &M::clearcoat_roughness_texture},
    {"clearcoat normals", &M::clearcoat_normal_texture},
    {"sheen colour", &M::sheen_color_texture},
    {"sheen roughness", &M::sheen_roughness_texture},
    {"diffuse transmission", &M::diffuse_transmission_texture},
    {"diffuse transmission colour", &M::diffuse_transmission_color_texture},
    {"specular-glossiness", &M::specular_glossiness_texture}};

void add_materials(const scene::StageObject& object, std::vector<const M*>& materials) {
  const auto add = [&](const std::shared_ptr<const M>& own) {
    const auto replaced = object.overrides.find(own.get());
    materials.push_back(replaced == object.overrides.end() ? own.get() : replaced->second.material.get());
  };
  if (!object.model) return add(object.instance.material);
  for (const scene::ModelMesh& mesh : object.model->meshes) {
    for (const scene::Primitive& primitive : mesh.primitives) {
      add(primitive.material);
      for (const auto& [variant, material] : primitive.variant_materials) add(material);
    }
  }
}

std::vector<const M*> materials_of(const scene::Stage& stage) {
  std::vector<const M*> materials;
  for (const scene::StageObject& object : stage.objects) add_materials(object, materials);
  for (const scene::StageCanvas& canvas : stage.canvases) {
    for (const scene::CanvasElement& element : canvas.elements) materials.push_back(element.instance.material.get());
  }
  if (stage.skybox) materials.push_back(stage.skybox->material.get());
  return materials;
}

void note_use(const M& material, const char* input, bool hides, ModelTexture& texture) {
  if (texture.use.empty() || (hides && !texture.blended && !texture.masked)) {
    texture.use = material.name.empty() ? input : fmt::format("{} of \"{}\"", input, material.name);
  }
  if (!hides) return;
  texture.blended |= material.alpha_mode == AlphaMode::blend;
  texture.premultiplied |= material.base_color_texture.premultiplied;
  if (material.alpha_mode == AlphaMode::mask && !std::exchange(texture.masked, true)) {
    texture.cutoff = material::AlphaRule(material).texel_cutoff();
  }
}

}  // namespace

std::vector<ModelTexture> textures_of(const scene::Stage& stage) {
  std::vector<ModelTexture> textures;
  std::map<const Bitmap*, std::size_t> indices;
  for (const M* material : materials_of(stage)) {
    for (const auto& [input, member] : kInputs) {
      const std::shared_ptr<const Bitmap>& bitmap = (material->*member).bitmap;
      if (bitmap == nullptr) continue;
      const auto [entry, is_new] = indices.try_emplace(bitmap.get(), textures.size());
      if (is_new) textures.emplace_back().bitmap = bitmap;
      const bool hides = member == &M::base_color_texture && material->alpha_mode != AlphaMode::opaque;
      note_use(*material, input, hides, textures[entry->second]);
    }
  }
  return textures;
}

}  // namespace sheer::texture_tools
