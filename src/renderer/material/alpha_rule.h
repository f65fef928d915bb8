#pragma once

#include <algorithm>
#include "renderer/scene/material.h"

namespace sheer::material {

/// How a material makes one alpha of its base texture's and its vertices':
///
///     alpha = texel * (product * vertex + of_texel) + of_vertex * vertex
///
/// Shading, the cut-out test, rays and OpenGL's shaders all take these three numbers.
struct AlphaRule {
  explicit AlphaRule(const scene::Material& material) : cutoff(material.alpha_cutoff) {
    using enum scene::AlphaSource;
    const scene::AlphaSource source = material.base_color_texture ? material.alpha_source : vertex;
    const float factor = material.base_color.a * material.alpha_scale;
    if (source == modulate) product = factor;
    if (source != modulate && source != vertex) of_texel = material.alpha_scale;
    if (source != modulate && source != texture) of_vertex = source == subtract ? -factor : factor;
  }

  float alpha(float texel, float vertex) const {
    return std::clamp(texel * (product * vertex + of_texel) + of_vertex * vertex, 0.0F, 1.0F);
  }

  /// The least alpha of a texel that reaches the cutoff, where the vertices have alpha 1. Above 1 if none does.
  float texel_cutoff() const {
    const float slope = product + of_texel;
    if (cutoff <= 0) return 0;
    return slope > 0 ? (cutoff - of_vertex) / slope : of_vertex >= cutoff ? 0 : 2;
  }

  float product = 0, of_texel = 0, of_vertex = 0;
  float cutoff;  // of a cut-out
};

}  // namespace sheer::material
