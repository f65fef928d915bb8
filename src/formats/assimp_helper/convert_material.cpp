#include <algorithm>
#include <cmath>
#include <cstring>

#include "formats/assimp_helper/convert.h"
#include "formats/models/model_checks.h"

namespace sheer::assimp_helper {
namespace {

/// Reads a material's properties. Assimp's AI_MATKEY macros give the three arguments of each method.
class Properties {
 public:
  explicit Properties(const aiMaterial& material) : material_(material) {}

  std::vector<float> numbers(std::string_view key, unsigned type, unsigned index) const {
    const aiMaterialProperty* property = find(key, type, index);
    if (property == nullptr || property->mType == aiPTI_String) return {};
    std::vector<float> result = property->mType == aiPTI_Double  ? floats_from<double>(*property)
                                : property->mType == aiPTI_Float ? floats_from<float>(*property)
                                                                 : floats_from<std::int32_t>(*property);
    zero_if_not_finite(result);
    return result;
  }

  float number(std::string_view key, unsigned type, unsigned index, float fallback) const {
    const std::vector<float> found = numbers(key, type, index);
    return found.empty() ? fallback : found[0];
  }

  glm::vec4 color(std::string_view key, unsigned type, unsigned index, glm::vec4 fallback) const {
    const std::vector<float> found = numbers(key, type, index);
    for (int i = 0; i < std::min(static_cast<int>(found.size()), 4); ++i) fallback[i] = std::max(found[i], 0.0F);
    return fallback;
  }

  std::string text(std::string_view key, unsigned type, unsigned index) const {
    constexpr unsigned kLengthBytes = 4;
    const aiMaterialProperty* property = find(key, type, index);
    if (property == nullptr || property->mType != aiPTI_String || property->mDataLength <= kLengthBytes) return {};
    return {property->mData + kLengthBytes,
            strnlen(property->mData + kLengthBytes, property->mDataLength - kLengthBytes)};
  }

 private:
  template <class Stored>
  static std::vector<float> floats_from(const aiMaterialProperty& property) {
    std::vector<Stored> stored(property.mDataLength / sizeof(Stored));
    if (!stored.empty()) std::memcpy(stored.data(), property.mData, stored.size() * sizeof(Stored));
    return {stored.begin(), stored.end()};
  }

  const aiMaterialProperty* find(std::string_view key, unsigned type, unsigned index) const {
    for (const aiMaterialProperty* property : items(material_.mProperties, material_.mNumProperties)) {
      if (property != nullptr && property->mKey.C_Str() == key && property->mSemantic == type &&
          property->mIndex == index)
        return property;
    }
    return nullptr;
  }

  const aiMaterial& material_;
};

std::string_view base_name(std::string_view path) { return path.substr(path.find_last_of("/\\") + 1); }

/// Assimp names an embedded image by `*` and its number, or by the name of the file that it came from.
int find_embedded(const aiScene& scene, std::string_view reference) {
  const auto textures = items(scene.mTextures, scene.mNumTextures);
  for (int i = 0; i < std::ssize(textures); ++i) {
    const std::string_view name = textures[i]->mFilename.C_Str();
    if (reference == '*' + std::to_string(i) || reference == name) return i;
  }
  for (int i = 0; i < std::ssize(textures); ++i) {
    const std::string_view name = base_name(textures[i]->mFilename.C_Str());
    if (base_name(reference) == name || base_name(reference) == '*' + std::string(name)) return i;
  }
  return -1;
}

Wrap wrap_of(float mode) {
  return mode == +aiTextureMapMode_Clamp ? Wrap::clamp : mode == +aiTextureMapMode_Mirror ? Wrap::mirror : Wrap::repeat;
}

/// From Assimp's translation, scale and rotation, in which v runs up, to a matrix for coordinates in which it runs
/// down.
glm::mat3x2 uv_transform_of(const std::vector<float>& numbers) {
  if (numbers.size() < 5 || numbers[2] == 0 || numbers[3] == 0) return glm::mat3x2(1);
  const float cosine = std::cos(numbers[4]), sine = std::sin(numbers[4]);
  const glm::mat3 flip(1, 0, 0, 0, -1, 0, 0, 1, 1), scale(numbers[2], 0, 0, 0, numbers[3], 0, -0.5F, -0.5F, 1);
  const glm::mat3 about_centre(cosine, sine, 0, -sine, cosine, 0, 0.5F + numbers[0], 0.5F + numbers[1], 1);
  return glm::mat3x2(flip * about_centre * scale * flip);
}

ImportedTexture read_texture(const Properties& properties, const aiScene& scene, aiTextureType type) {
  ImportedTexture texture;
  texture.reference = properties.text(AI_MATKEY_TEXTURE(type, 0));
  if (texture.reference.empty()) return texture;
  texture.sampling.embedded = find_embedded(scene, texture.reference);
  texture.sampling.uv_set = static_cast<int>(std::clamp(properties.number(AI_MATKEY_UVWSRC(type, 0), 0), 0.0F, 7.0F));
  texture.sampling.uv_transform = uv_transform_of(properties.numbers(AI_MATKEY_UVTRANSFORM(type, 0)));
  texture.sampling.wrap_u = wrap_of(properties.number(AI_MATKEY_MAPPINGMODE_U(type, 0), 0));
  texture.sampling.wrap_v = wrap_of(properties.number(AI_MATKEY_MAPPINGMODE_V(type, 0), 0));
  return texture;
}

/// Maya's Stingray PBS, which exports a map even where its switch is off.
void read_stingray(const Properties& properties, const aiScene& scene, ImportedMaterial& result) {
  using enum ImportedMaterial::Slot;
  ImportedMaterial::Factors& factors = result.factors;
  const auto share = [&](const char* key, unsigned type, unsigned index, float fallback) {
    return std::clamp(properties.number(key, type, index, fallback), 0.0F, 1.0F);
  };
  factors.color = {glm::min(glm::vec3(properties.color(AI_MATKEY_BASE_COLOR, factors.color)), 1.0F), factors.color.a};
  factors.roughness = share(AI_MATKEY_ROUGHNESS_FACTOR, factors.roughness);
  factors.emissive *= std::clamp(properties.number(AI_MATKEY_EMISSIVE_INTENSITY, 1), 0.0F, 1e3F);
  if (share(AI_MATKEY_USE_COLOR_MAP, 1) == 0) result.textures[kColor] = {};
  if (share(AI_MATKEY_USE_EMISSIVE_MAP, 1) == 0) result.textures[kEmissive] = {};
  if (properties.number("$raw.Maya|use_normal_map", 0, 0, 1) == 0) result.textures[kNormal] = {};
  if (share(AI_MATKEY_USE_METALLIC_MAP, 1) > 0)
    result.textures[kMetallic] = read_texture(properties, scene, aiTextureType_METALNESS);
  if (share(AI_MATKEY_USE_ROUGHNESS_MAP, 1) > 0)
    result.textures[kRoughness] = read_texture(properties, scene, aiTextureType_DIFFUSE_ROUGHNESS);
  if (share(AI_MATKEY_USE_AO_MAP, 1) > 0)
    result.textures[kOcclusion] = read_texture(properties, scene, aiTextureType_AMBIENT_OCCLUSION);
}

/// Collada's `<constant>` shows its emission as it is.
void make_constant(ImportedMaterial& result) {
  using enum ImportedMaterial::Slot;
  ImportedMaterial::Factors& factors = result.factors;
  factors.unlit = true;
  if (factors.emissive != glm::vec3(0))
    factors.color = {glm::min(std::exchange(factors.emissive, {}), 1.0F), factors.color.a};
  if (!result.textures[kEmissive].reference.empty())
    result.textures[kColor] = std::exchange(result.textures[kEmissive], {});
}

}  // namespace

ImportedMaterial convert_material(const aiMaterial& material, const aiScene& scene, Format format) {
  const Properties properties(material);
  ImportedMaterial result;
  result.name = properties.text(AI_MATKEY_NAME);
  auto& textures = result.textures;
  const auto either = [&](aiTextureType first, aiTextureType second) {
    const ImportedTexture texture = read_texture(properties, scene, first);
    return texture.reference.empty() ? read_texture(properties, scene, second) : texture;
  };
  textures[ImportedMaterial::kColor] = either(aiTextureType_DIFFUSE, aiTextureType_BASE_COLOR);
  textures[ImportedMaterial::kNormal] = either(aiTextureType_NORMALS, aiTextureType_NORMAL_CAMERA);
  textures[ImportedMaterial::kEmissive] = either(aiTextureType_EMISSIVE, aiTextureType_EMISSION_COLOR);
  textures[ImportedMaterial::kOpacity] = read_texture(properties, scene, aiTextureType_OPACITY);
  textures[ImportedMaterial::kBump] = read_texture(properties, scene, aiTextureType_HEIGHT);

  ImportedMaterial::Factors& factors = result.factors;
  factors.color = glm::min(properties.color(AI_MATKEY_COLOR_DIFFUSE, factors.color), 1.0F);
  factors.color.a = std::clamp(properties.number(AI_MATKEY_OPACITY, 1), 0.0F, 1.0F);
  factors.roughness = models::roughness_of_phong(properties.number(AI_MATKEY_SHININESS, 0),
                                                 properties.color(AI_MATKEY_COLOR_SPECULAR, glm::vec4(0)));
  factors.emissive = glm::min(properties.color(AI_MATKEY_COLOR_EMISSIVE, glm::vec4(0)), 1e6F);
  factors.metallic = std::clamp(properties.number(AI_MATKEY_METALLIC_FACTOR, 0), 0.0F, 1.0F);
  if (!properties.numbers(AI_MATKEY_BASE_COLOR).empty() || !properties.numbers(AI_MATKEY_USE_COLOR_MAP).empty())
    read_stingray(properties, scene, result);
  if (format == Format::collada && properties.number(AI_MATKEY_SHADING_MODEL, 0) == +aiShadingMode_NoShading)
    make_constant(result);

  // Beside a material that someone gave a hue, vertex colours are masks for some engine's shader.
  const glm::vec3 rgb = factors.color;
  factors.outranks_vertex_colors = std::max({rgb.r, rgb.g, rgb.b}) - std::min({rgb.r, rgb.g, rgb.b}) > 0.02F;
  return result;
}

}  // namespace sheer::assimp_helper
