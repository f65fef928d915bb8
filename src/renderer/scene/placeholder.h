// The material of a model whose file gives it none.
#pragma once

#include "renderer/scene/material.h"

namespace sheer::scene {

/// A neutral mid grey, in linear light, that shows on a white page and on a dark one. Readers start from this colour,
/// so a material that still has exactly this value was given none by its file.
inline constexpr float kPlaceholderGrey = 0.3400123F;

/// For a reader that has no material of its own to start from.
inline std::shared_ptr<const Material> placeholder_material() {
  static const auto shared = [] {
    auto material = std::make_shared<Material>();
    material->name = "default";
    material->base_color = {glm::vec3(kPlaceholderGrey), 1};
    material->metallic = 0, material->roughness = 0.5F;
    return material;
  }();
  return shared;
}

inline bool is_placeholder(const Material& material) {
  return glm::vec3(material.base_color) == glm::vec3(kPlaceholderGrey) && !material.base_color_texture;
}

}  // namespace sheer::scene
