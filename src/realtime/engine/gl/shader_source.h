#pragma once

#include <array>
#include <compare>
#include <string>
#include <string_view>

#include "realtime/engine/gl/store_passes.h"
#include "realtime/engine/plan.h"
#include "realtime/engine/techniques.h"
#include "renderer/material/compiled.h"
#include "renderer/shade/shader.h"

namespace sheer::engine::gl {

/// Every driver has 16 attributes.
inline constexpr int kMostUvSets = 12;
inline int uv_location(int set) { return set < 2 ? 3 + set : 4 + set; }

/// Whole GLSL ES shaders. Making them takes no context.
struct ProgramSource {
  std::string vertex, fragment;
};

/// In the order of `material::Slot`. An input NAME has the uniforms u_NAME_texels and u_NAME_map, or u_NAME_constant.
inline constexpr std::array<std::string_view, material::kSlotCount> kInputNames{"base_color",
                                                                                "metallic_roughness",
                                                                                "specular_glossiness",
                                                                                "normal",
                                                                                "occlusion",
                                                                                "emissive",
                                                                                "specular",
                                                                                "specular_color",
                                                                                "transmission",
                                                                                "thickness",
                                                                                "clearcoat",
                                                                                "clearcoat_roughness",
                                                                                "clearcoat_normal",
                                                                                "sheen_color",
                                                                                "sheen_roughness",
                                                                                "diffuse_transmission",
                                                                                "diffuse_transmission_color",
                                                                                "anisotropy",
                                                                                "iridescence",
                                                                                "iridescence_thickness"};

/// All that decides the text of the shaders of one pass over one mesh.
struct SurfaceVariant {
  struct Input {
    bool is_used = false, is_sampled = false;
    int uv_set = 0;
    bool nearest = false, quick = false;
    auto operator<=>(const Input&) const = default;  // NOLINT(modernize-use-nullptr): not a pointer
  };
  enum class Texels { straight, premultiplied, additive };

  SurfaceVariant(const scene::Instance& instance, const shade::Shader& shader, const DrawPass& step,
                 Store into = Store::none, int layer_count = 0);
  ProgramSource source() const;
  auto operator<=>(const SurfaceVariant&) const = default;  // NOLINT(modernize-use-nullptr): not a pointer

  scene::Shading shading;
  Source output;
  scene::Compare alpha_test;
  bool alpha_to_coverage;
  Threshold threshold;
  Store store;
  int layers;  // of `Store::mlab`
  ColorSpace space;
  bool has_colors, flat_colors;
  bool keeps_alpha = false;
  Texels base_texels = Texels::straight;
  std::array<Input, material::kSlotCount> inputs;
  std::size_t light_count = 0;
  // Of physical shading alone.
  ToneMap tone_map = ToneMap::none;
  bool has_tangents = false, specular_glossiness = false, glass = false, clearcoat = false, sheen = false;
  bool diffuse_transmission = false, anisotropy = false, iridescence = false, volume = false;
};

/// Whether `alpha` passes, as an expression of GLSL or HLSL.
std::string alpha_test_expression(scene::Compare test, std::string_view alpha, std::string_view reference);

/// A shader that reads whole targets.
struct CombineVariant {
  std::string_view kind;  // "resolve", for the mean of a pixel's samples, a `combine_name`, or a `StorePass`'s
  int samples = 1;
  ProgramSource source() const;
  auto operator<=>(const CombineVariant&) const = default;  // NOLINT(modernize-use-nullptr): not a pointer
};

std::string_view combine_name(Combine::Kind kind);

inline constexpr scene::BlendState kCombineBlend{kOver, kOver, {}};

struct LayerVariant {
  bool has_coverage = false, has_image = false, nearest = false, straight_output = false;
  ProgramSource source() const;
  auto operator<=>(const LayerVariant&) const = default;  // NOLINT(modernize-use-nullptr): not a pointer
};

}  // namespace sheer::engine::gl
