#pragma once

#include <array>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "formats/models/three_mf/part.h"

namespace sheer::models::three_mf {

/// One property of a triangle: a material, colours at its corners, or a texture.
struct Layer {
  std::array<glm::vec4, 3> colors{};  // linear
  const Texture* texture = nullptr;
  std::array<glm::vec2, 3> uvs{};
  std::string_view material_name{};
  bool is_material = false;
  bool multiplies = false;  // or else it is mixed in by its alpha

  bool is_uniform() const { return texture == nullptr && colors[0] == colors[1] && colors[0] == colors[2]; }
};

/// From the bottom up.
using Layers = std::vector<Layer>;

/// Empty for a triangle with no properties. Throws `Error`.
void find_layers(const Part& part, const TriangleProperties& properties, Layers& layers);

/// The linear colour of a texture at those coordinates.
using SampleTexture = std::function<glm::vec4(const Texture&, glm::vec2 uv)>;

/// The linear colour where the corners have those weights, by chapter 5 of the materials specification. Each layer is
/// interpolated in sRGB, and the layers are blended in linear light. `layers` must not be empty.
glm::vec4 blend_layers(std::span<const Layer> layers, glm::vec3 weights, const SampleTexture& sample = {});

/// These leave alpha as it is.
glm::vec4 to_srgb(glm::vec4 linear);
glm::vec4 to_linear(glm::vec4 srgb);

}  // namespace sheer::models::three_mf
