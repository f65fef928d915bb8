#pragma once

#include <array>
#include <cstdint>

#include "renderer/material/compiled.h"
#include "renderer/scene/instance.h"
#include "renderer/texture/sample.h"

namespace sheer::material {

/// Where one instance stands.
struct ShadingTransform {
  ShadingTransform() = default;
  ShadingTransform(const scene::Camera& camera, const glm::dmat4& world_from_object);

  glm::mat4x3 view_from_object{1};
  glm::mat3 turn_tangent{1}, turn_normal{1};  // into view space, scaled to keep lengths near 1
  float handedness = 1;                       // -1 if it mirrors
  float scale = 1;                            // the mean length of its axes
};

/// A compiled material on one instance.
struct Binding {
  const CompiledMaterial* compiled = nullptr;
  const scene::Geometry* geometry = nullptr;
  const ShadingTransform* to_view = nullptr;  // may be null if it is unlit
  bool flat_colors = false;                   // each triangle has one vertex colour, or there are none
  bool refracts = false;
  bool keeps_normals = false;  // shading writes `Colors::normal`
};

/// Points on one instance's triangles, from pixels or from rays. Arrays are padded to whole vectors with valid points.
struct alignas(64) SurfacePoints {
  BatchArray<float> w1, w2;                          // the weights of vertices 1 and 2
  BatchArray<float> dw1_dx, dw2_dx, dw1_dy, dw2_dy;  // their change across the point's footprint
  std::array<BatchArray<std::uint32_t>, 3> vertices;
  int count;
};

/// The part of the texture that each point stands for.
void find_footprints(const scene::Geometry& geometry, const scene::TextureUse& use, const SurfacePoints& points,
                     texture::Footprints& footprints);

}  // namespace sheer::material
