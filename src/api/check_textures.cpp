#include <algorithm>
#include <map>
#include <utility>

#include "api/scene_state.h"
#include "core/fail.h"
#include "core/parallel.h"
#include "io/files.h"
#include "io/image/decode.h"
#include "io/model.h"
#include "io/scene_file/scene_file.h"
#include "sheer/texture.h"

namespace sheer {
namespace {

namespace fs = std::filesystem;
using Kind = TextureFinding::Kind;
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

struct ModelTexture {
  const Bitmap* bitmap = nullptr;
  std::string use;
  bool blended = false, masked = false;
  bool premultiplied = false;  // and its material knows
  float cutoff = 0;            // on the texture's own alpha, in the first material that tests it
};

void add_materials(const scene::StageObject& object, std::vector<const M*>& materials) {
  const auto add = [&](const std::shared_ptr<const M>& own) {
    const auto replaced = object.overrides.find(own.get());
    materials.push_back(replaced == object.overrides.end() ? own.get() : replaced->second.material.get());
  };
  if (!object.model) return add(object.draw.material);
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
    for (const scene::CanvasElement& element : canvas.elements) materials.push_back(element.draw.material.get());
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
    texture.cutoff = material.alpha_cutoff / material.base_color.a;
  }
}

std::vector<ModelTexture> textures_of(const scene::Stage& stage) {
  std::vector<ModelTexture> textures;
  std::map<const Bitmap*, std::size_t> indices;
  for (const M* material : materials_of(stage)) {
    for (const auto& [input, member] : kInputs) {
      const Bitmap* bitmap = (material->*member).bitmap.get();
      if (bitmap == nullptr) continue;
      const auto [entry, is_new] = indices.try_emplace(bitmap, textures.size());
      if (is_new) textures.emplace_back().bitmap = bitmap;
      const bool hides = member == &M::base_color_texture && material->alpha_mode != AlphaMode::opaque;
      note_use(*material, input, hides, textures[entry->second]);
    }
  }
  return textures;
}

TextureReport report_on(const ModelTexture& texture, TextureOptions options) {
  TextureReport report{texture.use, {}, {texture.bitmap->width, texture.bitmap->height}, {}, {}};
  if (!texture.blended && !texture.masked) return report;
  if (!options.color_space) options.color_space = ColorSpace::linear;  // as glTF blends
  if (!options.cutoff && texture.cutoff > 0 && texture.cutoff <= 1) options.cutoff = texture.cutoff;
  report.findings = check_texture(*texture.bitmap, options);
  std::erase_if(report.findings, [&](const TextureFinding& finding) {
    if (finding.kind == Kind::dark_box) return !texture.blended;
    return finding.kind == Kind::thinning ? !options.cutoff : texture.premultiplied;
  });
  if (!report.findings.empty()) report.pixels = *texture.bitmap;
  return report;
}

/// A model keeps no record of where a texture came from, so each file that it read is compared with them.
void name_files(std::span<const fs::path> files, const std::vector<ModelTexture>& textures, const Limits& limits,
                std::vector<TextureReport>& reports) {
  for (const fs::path& file : files) {
    Bitmap bitmap;
    try {
      bitmap = io::decode_image(io::read_file(file), limits);
    } catch (const Error&) {
      continue;  // a buffer, or a library of materials
    }
    for (std::size_t i = 0; i < textures.size(); ++i) {
      const Bitmap& texture = *textures[i].bitmap;
      if (!reports[i].file.empty() || texture.width != bitmap.width || texture.samples != bitmap.samples) continue;
      reports[i].file = file;
      reports[i].pixels = {};
      break;
    }
  }
}

}  // namespace

TextureCheck check_textures(const fs::path& path, const TextureOptions& options, const LoadOptions& load) {
  TextureCheck check;
  if (!io::is_model_file(path) && !io::is_scene_file(path)) {
    const Pixels pixels = load_pixels(path, load.limits);
    check.textures.push_back({"", path, {pixels.width, pixels.height}, check_texture(pixels, options), {}});
    return check;
  }
  with_threads(options.threads, [&] {
    const Scene scene = Scene::load(path, load);
    const api::SceneData& data = SceneAccess::data(scene);
    check.warnings = data.warnings;
    const std::vector<ModelTexture> textures = textures_of(data.stage);
    for (const ModelTexture& texture : textures) check.textures.push_back(report_on(texture, options));
    name_files(std::span(data.files).subspan(1), textures, load.limits, check.textures);
  });
  return check;
}

}  // namespace sheer
