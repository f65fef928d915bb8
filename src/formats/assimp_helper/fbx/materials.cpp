#include "formats/assimp_helper/fbx/materials.h"

#include <fmt/format.h>
#include <algorithm>
#include <functional>

#include "formats/assimp_helper/convert.h"

namespace sheer::assimp_helper::fbx {
namespace {

using models::ImportedMaterial;
using models::ImportedTexture;
using enum ImportedMaterial::Slot;

/// FBX itself knows only Lambert and Phong. Maya and 3ds Max write their physically based shaders as properties with
/// names of their own, after a prefix. A shader lacks the inputs that have no name here.
struct Shader {
  std::string_view prefix, known_by;
  std::string_view color, color_weight, metallic, roughness, emission, emission_weight;
  std::string_view opacity, transmission, transmission_color, ior, coat, coat_roughness;
  std::string_view is_glossiness;  // if this is 1, the roughness is the other way round
  std::array<std::string_view, ImportedMaterial::kSlots> maps;
  double emission_scale = 1;
};

// The maps are in the order colour, opacity, normal, bump, emission, roughness, metalness, occlusion.
constexpr Shader kShaders[] = {
    // Stingray PBS
    {"Maya|",
     "use_color_map",
     "base_color",
     "",
     "metallic",
     "roughness",
     "emissive",
     "emissive_intensity",
     "opacity",
     "",
     "",
     "",
     "",
     "",
     "",
     {"TEX_color_map", "", "TEX_normal_map", "", "TEX_emissive_map", "TEX_roughness_map", "TEX_metallic_map",
      "TEX_ao_map"}},
    // Maya's OpenPBR
    {"Maya|",
     "baseWeight",
     "baseColor",
     "baseWeight",
     "baseMetalness",
     "specularRoughness",
     "emissionColor",
     "emissionLuminance",
     "geometryOpacity",
     "transmissionWeight",
     "transmissionColor",
     "specularIOR",
     "coatWeight",
     "coatRoughness",
     "",
     {"baseColor", "geometryOpacity", "", "normalCamera", "emissionColor", "specularRoughness", "baseMetalness"},
     1e-3},
    // Standard Surface, and Arnold's aiStandardSurface
    {"Maya|",
     "baseColor",
     "baseColor",
     "base",
     "metalness",
     "specularRoughness",
     "emissionColor",
     "emission",
     "opacity",
     "transmission",
     "transmissionColor",
     "specularIOR",
     "coat",
     "coatRoughness",
     "",
     {"baseColor", "opacity", "", "normalCamera", "emissionColor", "specularRoughness", "metalness"}},
    // 3ds Max's OpenPBR
    {"3dsMax|Parameters|",
     "base_metalness",
     "base_color",
     "base_weight",
     "base_metalness",
     "specular_roughness",
     "emission_color",
     "emission_weight",
     "geometry_opacity",
     "transmission_weight",
     "transmission_color",
     "specular_ior",
     "coat_weight",
     "coat_roughness",
     "",
     {"base_color_map", "geometry_opacity_map", "", "bump_map", "emission_color_map", "specular_roughness_map",
      "base_metalness_map"}},
    // 3ds Max's Physical Material
    {"3dsMax|Parameters|",
     "base_color",
     "base_color",
     "base_weight",
     "metalness",
     "roughness",
     "emit_color",
     "emission",
     "",
     "transparency",
     "trans_color",
     "trans_ior",
     "coating",
     "coat_roughness",
     "roughness_inv",
     {"base_color_map", "cutout_map", "", "bump_map", "emit_color_map", "roughness_map", "metalness_map"}},
    // 3ds Max's glTF material
    {"3dsMax|main|",
     "alphaMode",
     "baseColor",
     "",
     "metalness",
     "roughness",
     "emissionColor",
     "",
     "",
     "",
     "",
     "",
     "",
     "",
     "",
     {"baseColorMap", "alphaMap", "normalMap", "", "emissionMap", "roughnessMap", "metalnessMap",
      "ambientOcclusionMap"}},
    // 3ds Max's PBR materials, with glossiness and with metalness
    {"3dsMax|main|",
     "glossiness",
     "baseColor",
     "",
     "",
     "glossiness",
     "emit_color",
     "",
     "",
     "",
     "",
     "",
     "",
     "",
     "useGlossiness",
     {"base_color_map", "opacity_map", "norm_map", "", "emit_color_map", "glossiness_map", "", "ao_map"}},
    {"3dsMax|main|",
     "baseColor",
     "baseColor",
     "",
     "metalness",
     "roughness",
     "emit_color",
     "",
     "",
     "",
     "",
     "",
     "",
     "",
     "useGlossiness",
     {"base_color_map", "opacity_map", "norm_map", "", "emit_color_map", "roughness_map", "metalness_map", "ao_map"}},
};

using TextureAt = std::function<ImportedTexture(std::string_view property)>;

float share(double number) { return static_cast<float>(std::clamp(number, 0.0, 1.0)); }
double mean(glm::dvec3 color) { return (color.r + color.g + color.b) / 3; }
glm::vec3 reflectance(glm::dvec3 color) { return glm::clamp(color, 0.0, 1.0); }
glm::vec3 radiance(glm::dvec3 color) { return glm::clamp(color, 0.0, 1e6); }

void read_shader(const Shader& shader, const Properties& properties, const TextureAt& texture_at,
                 ImportedMaterial& result) {
  const auto named = [&](std::string_view name) { return fmt::format("{}{}", shader.prefix, name); };
  const auto input = [&](std::string_view name, double fallback) {
    return name.empty() ? glm::dvec3(fallback) : properties.vector(named(name), glm::dvec3(fallback));
  };
  for (int slot = 0; slot < ImportedMaterial::kSlots; ++slot) {
    const std::string_view map = shader.maps[slot];
    // A map is exported even where its switch is off.
    const std::string switch_name =
        map.starts_with("TEX_") ? fmt::format("use_{}", map.substr(4)) : fmt::format("{}_on", map);
    if (!map.empty() && input(switch_name, 1).x != 0) result.textures[slot] = texture_at(named(map));
  }
  const auto is_mapped = [&](int slot) { return !result.textures[slot].reference.empty(); };

  ImportedMaterial::Factors& factors = result.factors;
  const double weight = input(shader.color_weight, 1).x;
  glm::dvec3 color = input(shader.color, 0.8) * weight;
  if (is_mapped(kColor) && weight < 1 && weight > 0) {
    factors.map_role = ImportedMaterial::MapRole::tints;
    color = glm::dvec3(weight);
  }
  factors.metallic = share(input(shader.metallic, 0).x);
  factors.transmission = share(input(shader.transmission, 0).x);
  // glTF tints what passes through with the base colour, which these shaders do not.
  color = glm::mix(color, input(shader.transmission_color, 1), double{factors.transmission * (1 - factors.metallic)});
  factors.color = {reflectance(color), is_mapped(kOpacity) ? 1 : share(mean(input(shader.opacity, 1)))};
  factors.roughness = share(input(shader.roughness, 0.4).x);
  if (input(shader.is_glossiness, 0).x == 1) {
    factors.roughness = 1 - factors.roughness;
    result.textures[kRoughness] = {};
  }
  factors.ior = static_cast<float>(std::clamp(input(shader.ior, 1.5).x, 1.0, 4.0));
  factors.clearcoat = share(input(shader.coat, 0).x);
  factors.clearcoat_roughness = share(input(shader.coat_roughness, 0).x);
  const double strength = input(shader.emission_weight, 1).x * shader.emission_scale;
  factors.emissive = radiance((is_mapped(kEmissive) ? glm::dvec3(1) : input(shader.emission, 0)) * strength);
  if (strength <= 0) result.textures[kEmissive] = {};
}

void read_phong(const Properties& properties, const TextureAt& texture_at, ImportedMaterial& result) {
  const auto either = [&](std::string_view first, std::string_view second) {
    const ImportedTexture texture = texture_at(first);
    return texture.reference.empty() ? texture_at(second) : texture;
  };
  result.textures[kColor] = either("DiffuseColor", "Maya|DiffuseTexture");
  result.textures[kOpacity] = either("TransparentColor", "TransparencyFactor");
  result.textures[kNormal] = either("NormalMap", "Maya|NormalTexture");
  result.textures[kBump] = texture_at("Bump");
  result.textures[kEmissive] = either("EmissiveColor", "EmissiveFactor");

  const auto factored = [&](const std::string& name, double fallback) {
    return properties.vector(name + "Color", glm::dvec3(fallback)) * properties.number(name + "Factor", 1);
  };
  const double transparency = mean(properties.vector("TransparentColor")) * properties.number("TransparencyFactor", 1);
  ImportedMaterial::Factors& factors = result.factors;
  factors.color = {reflectance(factored("Diffuse", 0.6)), share(properties.number("Opacity", 1 - transparency))};
  factors.emissive = radiance(factored("Emissive", 0));
  const double exponent = properties.number("ShininessExponent", properties.number("Shininess"));
  factors.roughness =
      models::roughness_of_phong(static_cast<float>(std::min(exponent, 1e6)), reflectance(factored("Specular", 0)));
}

/// Blender writes its Principled BSDF as a Phong material: the metalness as the reflection, and the roughness r as a
/// shininess of (10 - 10r) squared.
void read_principled(const Properties& properties, const TextureAt& texture_at, ImportedMaterial& result) {
  result.factors.metallic = share(properties.number("ReflectionFactor"));
  result.factors.roughness = share(1 - std::sqrt(std::max(properties.number("ShininessExponent", 25), 0.0)) / 10);
  result.textures[kMetallic] = texture_at("ReflectionFactor");
  result.textures[kRoughness] = texture_at("ShininessExponent");
}

/// Its creator is like "Blender (stable FBX IO) - 4.0.2 - 5.8.13". Before 2.80 its materials were truly Phong's.
bool has_principled_materials(std::string_view creator) {
  const std::size_t dash = creator.find(" - ");
  return creator.starts_with("Blender") && dash != std::string_view::npos &&
         Value{creator.substr(dash + 3, 3)}.number() >= 2.8;
}

std::string_view file_of(const Object& object) {
  for (const char* key : {"RelativeFilename", "FileName", "Filename"}) {
    if (const std::string_view name = (*object.record)[key].value().text(); !name.empty()) return name;
  }
  return {};
}

/// A layered texture, or a shader such as 3ds Max's Normal Bump, stands for the first file that leads into it.
const Object* first_with_file(const Object* texture) {
  constexpr int kMostSteps = 8;
  for (int step = 0; texture != nullptr && step < kMostSteps; ++step) {
    if (!file_of(*texture).empty() || !texture->sources_of("Video").empty()) return texture;
    const auto inner = std::ranges::find_if(
        texture->sources, [](const auto& source) { return source.object->type.ends_with("Texture"); });
    texture = inner != texture->sources.end() ? inner->object : nullptr;
  }
  return nullptr;
}

/// In FBX v runs up, and in the result it runs down.
glm::mat3x2 uv_transform_of(const Object& texture) {
  const auto pair = [&](std::string_view name, double fallback) {
    const Record& record = (*texture.record)[name];
    return record.values.size() >= 2 ? glm::dvec3(record.value(0).number(), record.value(1).number(), 0)
                                     : glm::dvec3(fallback);
  };
  const Properties& properties = texture.properties;
  const glm::vec3 shift =
      properties.states("Translation") ? properties.vector("Translation") : pair("ModelUVTranslation", 0);
  const glm::vec3 scale = properties.states("Scaling") ? properties.vector("Scaling") : pair("ModelUVScaling", 1);
  if (scale.x == 0 || scale.y == 0 || !std::isfinite(glm::length(scale) + glm::length(shift))) return glm::mat3x2(1);
  const double angle = glm::radians(properties.vector("Rotation").z), cosine = std::cos(angle), sine = std::sin(angle);
  const glm::mat3 flip(1, 0, 0, 0, -1, 0, 0, 1, 1);
  const glm::mat3 own(cosine * scale.x, sine * scale.x, 0, -sine * scale.y, cosine * scale.y, 0, shift.x, shift.y, 1);
  return glm::mat3x2(flip * own * flip);
}

}  // namespace

MaterialReader::MaterialReader(const Document& document, models::Imported& model)
    : model_(model), is_from_blender_(has_principled_materials(document.creator)) {
  // Of several objects that name one file, only one holds it.
  for (const Object* object : document.objects) {
    const Record& content = (*object->record)["Content"];
    if (object->type == "Video" && !content.value().text().empty())
      embedded_files_.try_emplace(file_of(*object), &content);
  }
}

ImportedTexture MaterialReader::texture_at(const Object& material, std::string_view property,
                                           std::span<const std::string_view> uv_sets) {
  const Object* layered = material.source_at(property, "LayeredTexture");
  if (layered != nullptr && layered->sources_of("Texture").size() > 1)
    model_.warnings.push_back(
        fmt::format("material \"{:.100}\": only the first layer of a texture is drawn", material.name));
  const Object* texture = first_with_file(layered != nullptr ? layered : material.source_at(property, "Texture"));
  if (texture == nullptr) return {};

  const std::vector<const Object*> videos = texture->sources_of("Video");
  const std::string_view own_file = file_of(*texture), video_file = videos.empty() ? own_file : file_of(*videos[0]);
  ImportedTexture result{std::string(own_file.empty() ? video_file : own_file), {}, {}};
  for (const std::string_view file : {own_file, video_file}) {
    const auto embedded = embedded_files_.find(file);
    if (embedded == embedded_files_.end()) continue;
    const auto [image, is_new] = images_.try_emplace(embedded->second, model_.images.size());
    if (is_new) model_.images.push_back(embedded->second->embedded_file());
    result.sampling.embedded = image->second;
  }
  const auto set = std::ranges::find(uv_sets, texture->properties.text("UVSet"));
  result.sampling.uv_set = set != uv_sets.end() ? static_cast<int>(set - uv_sets.begin()) : 0;
  result.sampling.uv_transform = uv_transform_of(*texture);
  result.sampling.wrap_u = texture->properties.choice("WrapModeU") == 1 ? Wrap::clamp : Wrap::repeat;
  result.sampling.wrap_v = texture->properties.choice("WrapModeV") == 1 ? Wrap::clamp : Wrap::repeat;
  return result;
}

std::size_t MaterialReader::index_of(const Object* material, const std::vector<std::string_view>& uv_sets) {
  const auto [known, is_new] = indices_.try_emplace({material, uv_sets}, model_.materials.size());
  if (!is_new) return known->second;
  ImportedMaterial& result = model_.materials.emplace_back();
  if (material == nullptr) return known->second;

  result.name = material->name;
  const Properties& properties = material->properties;
  const TextureAt textures = [&](std::string_view property) { return texture_at(*material, property, uv_sets); };
  const Shader* shader = std::ranges::find_if(kShaders, [&](const Shader& candidate) {
    return properties.states(fmt::format("{}{}", candidate.prefix, candidate.known_by));
  });
  if (shader != std::end(kShaders)) {
    read_shader(*shader, properties, textures, result);
    // Some exporters also connect the colour's map where every reader looks for it, and only there.
    if (result.textures[kColor].reference.empty()) result.textures[kColor] = textures("DiffuseColor");
  } else {
    read_phong(properties, textures, result);
    if (is_from_blender_) read_principled(properties, textures, result);
  }
  result.factors.outranks_vertex_colors = has_hue(result.factors.color);
  return known->second;
}

}  // namespace sheer::assimp_helper::fbx
