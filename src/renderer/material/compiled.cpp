#include "renderer/material/compiled.h"

#include "base/color.h"
#include "base/encoded_bitmap.h"

namespace sheer::material {
namespace {

using scene::AlphaSource;
using scene::Material;
using scene::TextureUse;
using texture::Encoding;
using texture::Weighting;

bool is_glass(const Material& material) { return material.shading == scene::Shading::pbr && material.transmission > 0; }

bool is_core_material(const Material& m) {
  const Layers layers(m);
  return m.shading == scene::Shading::pbr && !layers.sheen && !layers.clearcoat && !layers.transmission &&
         !layers.diffuse_transmission && !(m.anisotropy > 0) && !(m.iridescence > 0) && !m.specular_glossiness &&
         !m.specular_texture && !m.specular_color_texture && m.specular_color == glm::vec3(m.specular_color.r);
}

Input input_of(const TextureUse& use, Encoding encoding, bool quick) {
  Input input;
  if (!use || use.bitmap->width <= 0 || use.bitmap->height <= 0) return input;
  input.use = &use;
  input.options = {
      .encoding = encoding, .premultiplied = use.premultiplied, .wrap_u = use.wrap_u, .wrap_v = use.wrap_v};
  input.filter = {.nearest = use.nearest, .quick = quick};
  return input;
}

/// Texels are weighted by their alpha only where a texel without any is invisible.
Weighting base_weighting(const Material& material, Output output) {
  const bool blends = material.passes.empty() ? material.alpha_mode == AlphaMode::blend : reads_alpha(material);
  const bool alpha_counts = (blends || material.alpha_mode == AlphaMode::mask) &&
                            header_of(material.base_color_texture.bitmap).may_have_alpha;
  if (!alpha_counts || material.alpha_source == AlphaSource::vertex || material.alpha_source == AlphaSource::add) {
    return Weighting::equal;
  }
  if (output == Output::straight) {
    return material.filter_straight && !material.base_color_texture.premultiplied ? Weighting::equal : Weighting::alpha;
  }
  if (blends) return Weighting::alpha;
  return material.alpha_cutoff > 0 ? Weighting::passing : Weighting::equal;
}

void add_physical_inputs(CompiledMaterial& compiled) {
  const Material& m = compiled.material;
  const auto add = [&](Slot slot, const TextureUse& use, Encoding encoding, bool matters) {
    if (matters) compiled.inputs[static_cast<int>(slot)] = input_of(use, encoding, slot != Slot::emissive);
  };
  // An input that reads only alpha asks for colour too, so as to share a mipmap with the input that it is packed with.
  const bool glossy = m.specular_glossiness, sheen = m.sheen_color != glm::vec3(0),
             through = m.diffuse_transmission > 0;
  add(Slot::metallic_roughness, m.metallic_roughness_texture, Encoding::data, !glossy);
  add(Slot::specular_glossiness, m.specular_glossiness_texture, Encoding::linear, glossy);
  add(Slot::normal, m.normal_texture, Encoding::data, m.normal_scale != 0);
  add(Slot::occlusion, m.occlusion_texture, Encoding::data, m.occlusion_strength != 0);
  add(Slot::emissive, m.emissive_texture, Encoding::linear, m.emissive != glm::vec3(0));
  add(Slot::specular, m.specular_texture, Encoding::linear, !glossy && m.specular > 0);
  add(Slot::specular_color, m.specular_color_texture, Encoding::linear, !glossy && m.specular_color != glm::vec3(0));
  add(Slot::transmission, m.transmission_texture, Encoding::data, compiled.glass);
  add(Slot::thickness, m.thickness_texture, Encoding::data, compiled.glass && m.thickness > 0);
  add(Slot::clearcoat, m.clearcoat_texture, Encoding::data, m.clearcoat > 0);
  add(Slot::clearcoat_roughness, m.clearcoat_roughness_texture, Encoding::data, m.clearcoat > 0);
  add(Slot::clearcoat_normal, m.clearcoat_normal_texture, Encoding::data, m.clearcoat > 0);
  add(Slot::sheen_color, m.sheen_color_texture, Encoding::linear, sheen);
  add(Slot::sheen_roughness, m.sheen_roughness_texture, Encoding::linear, sheen);
  add(Slot::diffuse_transmission, m.diffuse_transmission_texture, Encoding::linear, through);
  add(Slot::diffuse_transmission_color, m.diffuse_transmission_color_texture, Encoding::linear, through);
  add(Slot::anisotropy, m.anisotropy_texture, Encoding::data, m.anisotropy > 0);
  add(Slot::iridescence, m.iridescence_texture, Encoding::data, m.iridescence > 0);
  add(Slot::iridescence_thickness, m.iridescence_thickness_texture, Encoding::data, m.iridescence > 0);
}

}  // namespace

CompiledMaterial::CompiledMaterial(const Material& source, ColorSpace space, Output wanted)
    : material(source),
      encoded(space == ColorSpace::srgb && source.shading != scene::Shading::pbr),
      base_color(source.base_color),
      alpha_rule(source),
      glass(is_glass(source)),
      is_core(is_core_material(source)) {
  if (encoded) {
    for (int c = 0; c < 3; ++c) base_color[c] = srgb_from_linear(base_color[c]);
  }
  const bool has_passes = !material.passes.empty();
  if (has_passes && wanted == Output::layer) passes.emplace(material);
  output = {.keeps_alpha = has_passes || material.alpha_mode == AlphaMode::blend ||
                           (material.alpha_mode == AlphaMode::mask && wanted == Output::straight),
            .premultiplies = wanted == Output::layer && !has_passes,
            .fade = material.fade,
            .blend_amount = material.blend_amount};

  Input& base = inputs[static_cast<int>(Slot::base_color)];
  base = input_of(material.base_color_texture, encoded ? Encoding::srgb : Encoding::linear, false);
  if (base.use != nullptr) {
    base.options.weighting = base_weighting(material, wanted);
    base.options.cutoff = alpha_rule.texel_cutoff();
    additive_texels = base.options.weighting == Weighting::alpha &&
                      (base.use->premultiplied || header_of(base.use->bitmap).bytes_per_sample == 4);
  }
  if (material.shading == scene::Shading::pbr) add_physical_inputs(*this);
}

bool refracts(const Material& material) {
  constexpr float kSmooth = 0.06F;  // blurs by under a thousandth of the picture
  const float roughness = material.specular_glossiness ? 1 - material.glossiness : material.roughness;
  return is_glass(material) && material.ior != 1 && (material.thickness > 0 || roughness > kSmooth);
}

}  // namespace sheer::material
