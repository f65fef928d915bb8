#include "formats/models/gltf/materials.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <numbers>

namespace sheer::models::gltf {
namespace {

constexpr float kBrightest = 1e6F;  // far past white, and still safe to add up

float unit(double value) { return static_cast<float>(std::clamp(value, 0.0, 1.0)); }

template <int N>
glm::vec<N, float> unit(glm::vec<N, float> value) {
  return glm::clamp(value, 0.0F, 1.0F);
}

Wrap wrap_of(int code) {
  constexpr int kClampToEdge = 33071, kMirroredRepeat = 33648;
  if (code == kClampToEdge) return Wrap::clamp;
  return code == kMirroredRepeat ? Wrap::mirror : Wrap::repeat;
}

glm::mat3x2 uv_transform_of(const Field& transform) {
  const float angle = transform["rotation"].number(0.0F), cosine = std::cos(angle), sine = std::sin(angle);
  const glm::vec2 scale = transform["scale"].vector(glm::vec2(1));
  // Counter-clockwise as the image is seen, where v runs down.
  return {scale.x * glm::vec2(cosine, -sine), scale.y * glm::vec2(sine, cosine),
          transform["offset"].vector(glm::vec2(0))};
}

class MaterialReader {
 public:
  MaterialReader(Field gltf, int index, const BitmapOf& bitmap_of, bool may_change)
      : gltf_(gltf), source_(gltf["materials"].at(index)), bitmap_of_(bitmap_of), may_change_(may_change) {}

  scene::Material read() {
    out_.name = source_["name"].string();
    out_.alpha_mode = source_["alphaMode"].text() == "BLEND"  ? AlphaMode::blend
                      : source_["alphaMode"].text() == "MASK" ? AlphaMode::mask
                                                              : AlphaMode::opaque;
    out_.alpha_cutoff = source_["alphaCutoff"].number(0.5F);
    out_.double_sided = source_["doubleSided"].boolean(false);
    if (extension("unlit")) {
      out_.shading = scene::Shading::unlit;
      read_base_color();
    } else {
      if (const Field glossy = extension("pbrSpecularGlossiness")) {
        read_specular_glossiness(glossy);
      } else {
        read_metallic_roughness();
      }
      read_surface_maps();
      read_glass();
      read_layers();
      read_anisotropy_and_film();
    }
    return std::move(out_);
  }

 private:
  Field extension(const char* name) const { return source_.extension(std::string("KHR_materials_") + name); }

  /// Returns false if there should be a texture, and it is left out.
  bool use(scene::TextureUse& out, Field info) {
    constexpr int kNearest = 9728;
    const int texture = info["index"].integer();
    if (texture < 0) return true;
    out.bitmap = bitmap_of_(texture);
    if (!out) return false;
    const Field transform = info.extension("KHR_texture_transform");
    out.uv_set = transform["texCoord"].integer(info["texCoord"].integer(0));
    out.uv_transform = uv_transform_of(transform);
    const Field sampler = gltf_["samplers"].at(gltf_["textures"].at(texture)["sampler"].integer());
    out.wrap_u = wrap_of(sampler["wrapS"].integer());
    out.wrap_v = wrap_of(sampler["wrapT"].integer());
    out.nearest = sampler["magFilter"].integer() == kNearest;

    return true;
  }

  void read_base_color() {
    const Field pbr = source_["pbrMetallicRoughness"];
    out_.base_color = unit(pbr["baseColorFactor"].vector(glm::vec4(1)));
    use(out_.base_color_texture, pbr["baseColorTexture"]);
  }

  // Where a texture decides which parts are metal, glow or mirror, its factor is mostly 1. With that texture left out,
  // none of the surface is a better guess than all of it.

  void read_metallic_roughness() {
    const Field pbr = source_["pbrMetallicRoughness"];
    read_base_color();
    out_.metallic = use(out_.metallic_roughness_texture, pbr["metallicRoughnessTexture"])
                        ? unit(pbr["metallicFactor"].number(1.0F))
                        : 0;
    out_.roughness = unit(pbr["roughnessFactor"].number(1.0F));

    const Field specular = extension("specular");
    out_.specular = unit(specular["specularFactor"].number(1.0F));
    out_.specular_color = glm::clamp(specular["specularColorFactor"].vector(glm::vec3(1)), 0.0F, kBrightest);
    use(out_.specular_texture, specular["specularTexture"]);
    use(out_.specular_color_texture, specular["specularColorTexture"]);
  }

  void read_specular_glossiness(const Field& glossy) {
    out_.specular_glossiness = true;
    out_.base_color = unit(glossy["diffuseFactor"].vector(glm::vec4(1)));
    use(out_.base_color_texture, glossy["diffuseTexture"]);
    out_.specular_color = unit(glossy["specularFactor"].vector(glm::vec3(1)));
    out_.glossiness = unit(glossy["glossinessFactor"].number(1.0F));
    if (!use(out_.specular_glossiness_texture, glossy["specularGlossinessTexture"])) {
      out_.specular_color *= 0.04F;
      out_.glossiness *= 0.5F;
    }
  }

  void read_surface_maps() {
    use(out_.normal_texture, source_["normalTexture"]);
    out_.normal_scale = source_["normalTexture"]["scale"].number(1.0F);
    use(out_.occlusion_texture, source_["occlusionTexture"]);
    out_.occlusion_strength = unit(source_["occlusionTexture"]["strength"].number(1.0F));
    const double strength = extension("emissive_strength")["emissiveStrength"].number(1.0F);
    out_.emissive = glm::clamp(source_["emissiveFactor"].vector(glm::dvec3(0)) * strength, 0.0, double{kBrightest});
    if (counts(out_.emissive != glm::vec3(0)) && !use(out_.emissive_texture, source_["emissiveTexture"]))
      out_.emissive = glm::vec3(0);
  }

  void read_glass() {
    // 0 stands for an endless index, which makes a mirror.
    constexpr float kHighestIor = 1000;
    const float ior = extension("ior")["ior"].number(out_.ior);
    out_.ior = ior == 0 ? kHighestIor : std::clamp(ior, 1.0F, kHighestIor);

    const Field transmission = extension("transmission");
    out_.transmission = unit(transmission["transmissionFactor"].number(0.0F));
    if (counts(out_.transmission > 0)) use(out_.transmission_texture, transmission["transmissionTexture"]);

    const Field volume = extension("volume");
    out_.thickness = std::max(volume["thicknessFactor"].number(0.0F), 0.0F);
    if (counts(out_.thickness > 0)) use(out_.thickness_texture, volume["thicknessTexture"]);
    if (const float distance = volume["attenuationDistance"].number(0.0F); distance > 0)
      out_.attenuation_distance = distance;
    out_.attenuation_color = unit(volume["attenuationColor"].vector(glm::vec3(1)));

    out_.dispersion = std::clamp(extension("dispersion")["dispersion"].number(0.0F), 0.0F, 20.0F);

    const Field diffuse = extension("diffuse_transmission");
    out_.diffuse_transmission = unit(diffuse["diffuseTransmissionFactor"].number(0.0F));
    out_.diffuse_transmission_color = unit(diffuse["diffuseTransmissionColorFactor"].vector(glm::vec3(1)));
    if (counts(out_.diffuse_transmission > 0)) {
      use(out_.diffuse_transmission_texture, diffuse["diffuseTransmissionTexture"]);
      use(out_.diffuse_transmission_color_texture, diffuse["diffuseTransmissionColorTexture"]);
    }
  }

  void read_layers() {
    const Field clearcoat = extension("clearcoat");
    out_.clearcoat = unit(clearcoat["clearcoatFactor"].number(0.0F));
    out_.clearcoat_roughness = unit(clearcoat["clearcoatRoughnessFactor"].number(0.0F));
    out_.clearcoat_normal_scale = clearcoat["clearcoatNormalTexture"]["scale"].number(1.0F);
    if (counts(out_.clearcoat > 0)) {
      use(out_.clearcoat_texture, clearcoat["clearcoatTexture"]);
      use(out_.clearcoat_roughness_texture, clearcoat["clearcoatRoughnessTexture"]);
      use(out_.clearcoat_normal_texture, clearcoat["clearcoatNormalTexture"]);
    }

    const Field sheen = extension("sheen");
    out_.sheen_color = unit(sheen["sheenColorFactor"].vector(glm::vec3(0)));
    out_.sheen_roughness = unit(sheen["sheenRoughnessFactor"].number(0.0F));
    if (counts(out_.sheen_color != glm::vec3(0))) {
      use(out_.sheen_color_texture, sheen["sheenColorTexture"]);
      use(out_.sheen_roughness_texture, sheen["sheenRoughnessTexture"]);
    }
  }

  void read_anisotropy_and_film() {
    const Field anisotropy = extension("anisotropy");
    out_.anisotropy = unit(anisotropy["anisotropyStrength"].number(0.0F));
    out_.anisotropy_radians =
        static_cast<float>(std::remainder(anisotropy["anisotropyRotation"].number(0.0), 2 * std::numbers::pi));
    if (counts(out_.anisotropy > 0)) use(out_.anisotropy_texture, anisotropy["anisotropyTexture"]);

    const Field film = extension("iridescence");
    out_.iridescence = unit(film["iridescenceFactor"].number(0.0F));
    out_.iridescence_ior = std::clamp(film["iridescenceIor"].number(out_.iridescence_ior), 1.0F, 10.0F);
    out_.iridescence_nanometres = glm::clamp(glm::vec2(film["iridescenceThicknessMinimum"].number(100.0F),
                                                       film["iridescenceThicknessMaximum"].number(400.0F)),
                                             0.0F, 1e5F);
    if (counts(out_.iridescence > 0)) {
      use(out_.iridescence_texture, film["iridescenceTexture"]);
      use(out_.iridescence_thickness_texture, film["iridescenceThicknessTexture"]);
    }
  }

  bool counts(bool has_effect) const { return has_effect || may_change_; }

  Field gltf_, source_;
  const BitmapOf& bitmap_of_;
  bool may_change_;
  scene::Material out_;
};

}  // namespace

std::shared_ptr<const scene::Material> read_material(Field gltf, int index, const BitmapOf& bitmap_of,
                                                     bool may_change) {
  return std::make_shared<scene::Material>(MaterialReader(gltf, index, bitmap_of, may_change).read());
}

const std::shared_ptr<const scene::Material>& Materials::at(int index) {
  std::shared_ptr<const scene::Material>& material = materials_[index];
  if (!material)
    material = read_material(
        file_.gltf, index, [&](int texture) { return textures_[texture] = bitmap_of(texture); },
        uses_pointers(file_.gltf));
  return material;
}

std::shared_ptr<const Bitmap> Materials::bitmap_of(int texture) {
  const Field source = file_.gltf["textures"].at(texture);
  const auto of = [&](const char* extension, int fallback) {
    return source.extension(extension)["source"].integer(fallback);
  };
  // A fallback image has lost less than the KTX2, the DDS or the AVIF beside it.
  const int image =
      of("EXT_texture_webp",
         source["source"].integer(of("EXT_texture_avif", of("KHR_texture_basisu", of("MSFT_texture_dds", -1)))));
  if (image >= 0) {
    const auto [known, is_new] = bitmaps_.try_emplace(image);
    if (is_new) known->second = load_image(image);
    return known->second;
  }
  file_.loading.warn(fmt::format("textures[{}]: has no image in a supported format", texture));
  return nullptr;
}

std::shared_ptr<const Bitmap> Materials::load_image(std::size_t index) {
  const Field image = file_.gltf["images"].at(index);
  const std::string_view uri = image["uri"].text();
  const std::string place = fmt::format("images[{}]", index);
  if (const auto view = image["bufferView"].index()) return images_.add(place, file_.buffers.view(*view));
  if (uri.empty()) {
    file_.loading.warn(place + ": has neither a uri nor a bufferView");
    return nullptr;
  }

  if (is_data_uri(uri)) return images_.add(place, in_context(place, [&] { return decode_data_uri(uri); }));
  return images_.add_file(place, uri, file_.loading.folder());
}

}  // namespace sheer::models::gltf
