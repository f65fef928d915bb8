#pragma once

#include <glm/mat3x2.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "base/bitmap.h"
#include "renderer/scene/pass.h"
#include "sheer/scene.h"

namespace sheer::scene {

/// An image as one material input reads it.
struct TextureUse {
  std::shared_ptr<const Bitmap> bitmap;  // null: the input has no texture
  int uv_set = 0;                        // a set that the geometry lacks reads as (0, 0)
  glm::mat3x2 uv_transform{1.0F};        // applied to (u, v, 1)
  Wrap wrap_u = Wrap::repeat, wrap_v = Wrap::repeat;
  bool nearest = false;        // when magnified
  bool premultiplied = false;  // the file's colour is scaled by its alpha already
  explicit operator bool() const { return bitmap != nullptr; }
};

enum class Shading {
  pbr,     // glTF's metallic-roughness
  unlit,   // the base colour, not tone-mapped
  simple,  // albedo * (ambient + light * max(0, n.l))
};

/// How the texture's alpha meets that of the vertices and the base colour.
enum class AlphaSource { modulate, texture, vertex, add, subtract };

/// Colours are linear and straight. Names and defaults are glTF's, where it has the input.
struct Material {
  std::string name;
  Shading shading = Shading::pbr;
  bool is_classic = false;  // `pbr` with the simpler BRDF that glTF 2.0 first gave, and none of its extensions
  AlphaMode alpha_mode = AlphaMode::opaque;
  float alpha_cutoff = 0.5F;
  bool double_sided = false;

  glm::vec4 base_color{1};
  TextureUse base_color_texture;
  float metallic = 1, roughness = 1;
  TextureUse metallic_roughness_texture;
  float normal_scale = 1;
  TextureUse normal_texture;
  float occlusion_strength = 1;
  TextureUse occlusion_texture;
  glm::vec3 emissive{0};  // with its strength folded in
  TextureUse emissive_texture;

  float ior = 1.5F;
  float specular = 1;
  glm::vec3 specular_color{1};
  TextureUse specular_texture, specular_color_texture;

  float transmission = 0;
  float thickness = 0;  // in object space
  float attenuation_distance = std::numeric_limits<float>::infinity();
  glm::vec3 attenuation_color{1};
  TextureUse transmission_texture, thickness_texture;

  float clearcoat = 0, clearcoat_roughness = 0, clearcoat_normal_scale = 1;
  TextureUse clearcoat_texture, clearcoat_roughness_texture, clearcoat_normal_texture;

  glm::vec3 sheen_color{0};
  float sheen_roughness = 0;
  TextureUse sheen_color_texture, sheen_roughness_texture;

  float diffuse_transmission = 0;
  glm::vec3 diffuse_transmission_color{1};
  TextureUse diffuse_transmission_texture, diffuse_transmission_color_texture;

  float anisotropy = 0, anisotropy_radians = 0;
  TextureUse anisotropy_texture;

  float iridescence = 0, iridescence_ior = 1.3F;
  glm::vec2 iridescence_nanometres{100, 400};  // the film's thickness where its texture is 0, and where it is 1
  TextureUse iridescence_texture, iridescence_thickness_texture;

  float dispersion = 0;  // 20 over the Abbe number

  // If set, the base colour is the diffuse one and `specular_color` the reflectance; metallic and roughness are unused.
  bool specular_glossiness = false;
  float glossiness = 1;
  TextureUse specular_glossiness_texture;

  // The rest only scene files set.
  AlphaSource alpha_source = AlphaSource::modulate;
  bool flat_color = false;  // a triangle takes its first vertex's colour and alpha
  float alpha_scale = 1;
  float blend_amount = 1;        // from additive (0) to blend (1)
  float fade = 1;                // scales colour and alpha alike
  bool filter_straight = false;  // as an engine that ignores alpha when it filters; ordered techniques only
  std::vector<Pass> passes;      // if empty, the technique supplies them
};

}  // namespace sheer::scene
