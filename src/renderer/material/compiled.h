#pragma once

#include <array>
#include <glm/vec4.hpp>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "base/cache.h"
#include "renderer/geometry/view.h"
#include "renderer/material/alpha_rule.h"
#include "renderer/material/colors.h"
#include "renderer/material/folded_passes.h"
#include "renderer/scene/material.h"
#include "renderer/texture/sample.h"

namespace sheer::material {

/// A material's textures.
enum class Slot {
  base_color,
  metallic_roughness,
  specular_glossiness,
  normal,
  occlusion,
  emissive,
  specular,
  specular_color,
  transmission,
  thickness,
  clearcoat,
  clearcoat_roughness,
  clearcoat_normal,
  sheen_color,
  sheen_roughness,
  diffuse_transmission,
  diffuse_transmission_color,
  anisotropy,
  iridescence,
  iridescence_thickness,
};
inline constexpr int kSlotCount = static_cast<int>(Slot::iridescence_thickness) + 1;

/// One of a material's textures, as it is sampled.
struct Input {
  const scene::TextureUse* use = nullptr;  // null if there is no texture, or it could change nothing
  texture::MipmapOptions options;
  texture::Filter filter;
  std::shared_ptr<const texture::Mipmap> mipmap;  // null if there is nothing to sample
  glm::vec4 constant{1};                          // the straight value, where there is no mipmap
  int sample = -1;  // its place among the mipmaps of all `SharedTaps`, in order; inputs packed in one image share it
};

/// Mipmaps that are read at the same coordinates and have the same size, so that their taps are worked out once.
struct SharedTaps {
  const scene::TextureUse* use;
  texture::Filter filter;
  std::vector<const texture::Mipmap*> mipmaps;
  bool has_new_coordinates;  // unlike the group before it
};

/// Which of the optional parts of the BSDF a material has. Where this is a constant, the others' code is left out.
struct Layers {
  Layers() = default;
  Layers(const scene::Material& material)  // NOLINT(google-explicit-constructor): it is only a view of the material
      : sheen(material.sheen_color != glm::vec3(0)),
        clearcoat(material.clearcoat > 0),
        transmission(material.transmission > 0),
        diffuse_transmission(material.diffuse_transmission > 0) {}

  bool sheen = false, clearcoat = false, transmission = false, diffuse_transmission = false;
};

/// How the last step writes a straight colour and its alpha.
struct OutputRule {
  bool keeps_alpha = false;  // otherwise it is 1
  bool premultiplies = false;
  float fade = 1, blend_amount = 1;  // if it premultiplies
};

/// What one material needs done, for one kind of output and one blending space.
struct CompiledMaterial {
  /// Its textures are not loaded yet.
  CompiledMaterial(const scene::Material& source, ColorSpace space, Output wanted);

  const Input& input(Slot slot) const { return inputs[static_cast<int>(slot)]; }

  const scene::Material& material;
  // Whether it works on sRGB's encoded numbers throughout, as an engine in that space does. Physical shading is always
  // linear, and is encoded last.
  bool encoded;
  glm::vec4 base_color;  // in those numbers
  AlphaRule alpha_rule;
  bool glass;
  bool is_core;  // core glTF's metallic-roughness, as most materials are: no other lobe, and an untinted dielectric
  bool additive_texels = false;  // the base texture may hold colour where its alpha is 0
  OutputRule output;
  std::array<Input, kSlotCount> inputs;
  std::vector<SharedTaps> shared_taps;  // the base colour, if it is sampled, is alone in the first
  std::optional<FoldedPasses> passes;   // under `Output::layer`
};

/// How much lower red's index of refraction is than green's, and blue's higher.
inline float ior_spread(const scene::Material& material) {
  return material.thickness > 0 ? (material.ior - 1) * 0.025F * material.dispersion : 0;
}

/// Whether it is glass that bends or blurs what is behind it.
bool refracts(const scene::Material& material);

/// Gives every input its mipmap, decoding the images of those that the cache lacks in parallel. With a `view`, the
/// mipmaps leave out the sizes that are too large for it to show. Throws `Error` for a damaged image.
void load_textures(std::span<CompiledMaterial* const> materials, Cache& cache, const geometry::View* view = nullptr);

}  // namespace sheer::material
