#include "api/material.h"

#include <algorithm>
#include <cmath>

#include "base/image_convert.h"
#include "renderer/scene/mesh.h"

namespace sheer {

struct Texture::State {
  explicit State(Pixels pixels) : has_alpha(scene::has_alpha(pixels)), bitmap(std::move(pixels)) {}
  bool has_alpha;
  Bitmap bitmap;
};

Texture::Texture(const Image& image) : Texture(bitmap_from_image(image, 32)) {}

Texture::Texture(Pixels pixels) {
  check_samples(pixels);
  if (pixels.width == 0 || pixels.height == 0) fail("the texture has no pixels");
  const auto* floats = std::get_if<std::vector<float>>(&pixels.samples);
  if (floats != nullptr && !std::ranges::all_of(*floats, [](float sample) { return std::isfinite(sample); }))
    fail("the texture has a pixel that is not finite");
  state_ = std::make_shared<State>(std::move(pixels));
}

struct TextureAccess {
  static bool has_alpha(const std::optional<Texture>& texture) { return texture && texture->state_->has_alpha; }

  static scene::TextureUse use_of(const std::optional<Texture>& texture) {
    scene::TextureUse use;
    if (!texture) return use;
    if (!texture->state_) fail("a texture has been moved from");
    use.bitmap = {texture->state_, &texture->state_->bitmap};
    use.wrap_u = texture->wrap_u, use.wrap_v = texture->wrap_v, use.nearest = texture->nearest;
    return use;
  }
};

namespace api {
namespace {

float in_range(std::string_view name, float value, float least = 0, float most = 1) {
  if (!(value >= least && value <= most))
    fail("the material's {} is {}, but must be from {} to {}", name, value, least, most);
  return value;
}

}  // namespace

std::shared_ptr<const scene::Material> material_for(const scene::Geometry& geometry, const Material& given,
                                                    const std::string& name) {
  constexpr float kLargest = 1e30F;
  if (!std::isfinite(given.color.r + given.color.g + given.color.b)) fail("the material's colour is not finite");
  scene::Material material;
  material.name = name;
  material.shading = given.unlit ? scene::Shading::unlit : scene::Shading::pbr;
  if (given.classic && given.transmission > 0) fail("a classic material has no transmission");
  material.is_classic = given.classic;
  material.double_sided = given.double_sided;
  material.base_color = {given.color.r, given.color.g, given.color.b, in_range("alpha", given.color.a)};
  material.alpha_cutoff = in_range("alpha_cutoff", given.alpha_cutoff);
  material.metallic = in_range("metallic", given.metallic);
  material.roughness = in_range("roughness", given.roughness);
  material.normal_scale = in_range("normal_scale", given.normal_scale, -kLargest, kLargest);
  for (int i = 0; i < 3; ++i) material.emissive[i] = in_range("emissive colour", given.emissive[i], 0, kLargest);
  material.transmission = in_range("transmission", given.transmission);
  material.ior = in_range("ior", given.ior, 1, kLargest);
  material.thickness = in_range("thickness", given.thickness, 0, kLargest);

  const std::optional<Texture> color_texture = given.texture ? Texture(*given.texture) : given.color_texture;
  material.base_color_texture = TextureAccess::use_of(color_texture);
  material.metallic_roughness_texture = TextureAccess::use_of(given.metallic_roughness_texture);
  material.normal_texture = TextureAccess::use_of(given.normal_texture);
  material.occlusion_texture = TextureAccess::use_of(given.occlusion_texture);
  material.emissive_texture = TextureAccess::use_of(given.emissive_texture);
  if (!scene::textures_of(material).empty() && geometry.uvs[0].empty() && !geometry.positions.empty())
    fail("there is a texture, but there are no uvs");

  const bool blends = given.color.a < 1 || scene::has_alpha(geometry) || TextureAccess::has_alpha(color_texture);
  material.alpha_mode = given.alpha_mode.value_or(blends ? AlphaMode::blend : AlphaMode::opaque);
  return std::make_shared<scene::Material>(std::move(material));
}

}  // namespace api
}  // namespace sheer
