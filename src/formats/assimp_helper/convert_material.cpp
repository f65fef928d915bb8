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

std::string material_name(const aiMaterial& material) { return Properties(material).text(AI_MATKEY_NAME); }

ImportedMaterial convert_collada_material(const aiMaterial& material, const aiScene& scene) {
  const Properties properties(material);
  ImportedMaterial result;
  result.name = material_name(material);
  auto& textures = result.textures;
  textures[ImportedMaterial::kColor] = read_texture(properties, scene, aiTextureType_DIFFUSE);
  textures[ImportedMaterial::kNormal] = read_texture(properties, scene, aiTextureType_NORMALS);
  textures[ImportedMaterial::kEmissive] = read_texture(properties, scene, aiTextureType_EMISSIVE);
  textures[ImportedMaterial::kOpacity] = read_texture(properties, scene, aiTextureType_OPACITY);
  textures[ImportedMaterial::kBump] = read_texture(properties, scene, aiTextureType_HEIGHT);

  ImportedMaterial::Factors& factors = result.factors;
  factors.color = glm::min(properties.color(AI_MATKEY_COLOR_DIFFUSE, factors.color), 1.0F);
  factors.color.a = std::clamp(properties.number(AI_MATKEY_OPACITY, 1), 0.0F, 1.0F);
  factors.roughness = models::roughness_of_phong(properties.number(AI_MATKEY_SHININESS, 0),
                                                 properties.color(AI_MATKEY_COLOR_SPECULAR, glm::vec4(0)));
  factors.emissive = glm::min(properties.color(AI_MATKEY_COLOR_EMISSIVE, glm::vec4(0)), 1e6F);
  if (properties.number(AI_MATKEY_SHADING_MODEL, 0) == +aiShadingMode_NoShading) make_constant(result);
  // In the fixed-function OpenGL that Collada describes, the texture tints all of the light, and so the emission too.
  // Authors rely on that to brighten a texture, and none means a white haze over it.
  if (factors.emissive != glm::vec3(0) && textures[ImportedMaterial::kEmissive].reference.empty())
    textures[ImportedMaterial::kEmissive] = textures[ImportedMaterial::kColor];
  factors.outranks_vertex_colors = has_hue(factors.color);
  return result;
}

}  // namespace sheer::assimp_helper
