#pragma once

#include <array>
#include <optional>

#include "renderer/material/binding.h"

namespace sheer::trace {

struct Lane3 {
  glm::vec3 operator[](int i) const { return {x[i], y[i], z[i]}; }
  void set(int i, glm::vec3 value) { x[i] = value.x, y[i] = value.y, z[i] = value.z; }

  BatchArray<float> x, y, z;
};

/// Paths that have met one instance.
struct alignas(64) Arrivals {
  void set_point(int i, const scene::Geometry& geometry, std::uint32_t triangle, glm::vec2 weights, glm::vec2 across,
                 glm::vec2 down) {
    points.w1[i] = weights.x, points.w2[i] = weights.y;
    points.dw1_dx[i] = across.x, points.dw2_dx[i] = across.y, points.dw1_dy[i] = down.x, points.dw2_dy[i] = down.y;
    for (int k = 0; k < 3; ++k) points.vertices[k][i] = geometry.indices[3 * triangle + k];
  }

  material::SurfacePoints points;
  Lane3 view;                // back along the path
  BatchArray<float> side;    // -1 on a back face
  BatchArray<float> spread;  // to add to alpha squared
  Lane3 random;
  std::array<Lane3, 3> lights;  // towards one of each kind
};

/// What the material does with them. Light that goes through glass is in `clear` alone, and left to the caller.
struct alignas(64) Scattering {
  Lane3 normal, emission, albedo, clear;
  BatchArray<float> alpha;  // of a blended surface
  BatchArray<float> occlusion, ggx_alpha;

  Lane3 direction, value;  // drawn from the BSDF; the value includes the cosine
  BatchArray<float> density;
  std::array<Lane3, 3> light_values;
  std::array<BatchArray<float>, 3> light_densities;
};

/// Fills in the first part of `out`. With `kinds`, a bit for each of the lights to evaluate, it fills in the rest too.
void scatter(const material::Binding& binding, const Arrivals& in, std::optional<unsigned> kinds, Scattering& out);

}  // namespace sheer::trace
