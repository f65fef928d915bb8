#pragma once

#include <array>
#include <optional>

#include "renderer/material/binding.h"

namespace sheer::trace {

/// A direction or a colour for each path of a batch.
struct Lane3 {
  glm::vec3 operator[](int i) const { return {x[i], y[i], z[i]}; }
  void set(int i, glm::vec3 value) { x[i] = value.x, y[i] = value.y, z[i] = value.z; }

  BatchArray<float> x, y, z;
};

/// A batch of paths that have met one instance.
struct alignas(64) Arrivals {
  // What the paths bring.
  material::SurfacePoints points;
  Lane3 view;                // back along the path
  BatchArray<float> spread;  // to add to alpha squared
  BatchArray<std::uint32_t> seed,
      reversed_sample;  // of their `Sequence`, with the bounce's first dimension added to the seed

  // Where they meet the surface.
  Lane3 position;
  Lane3 facet;                  // the triangle's normal, on the side of the path
  BatchArray<float> side;       // -1 on a back face
  BatchArray<float> clearance;  // how far from the triangle a ray must start

  // What they draw there.
  Lane3 random;            // two numbers for a direction, and one for a lobe
  BatchArray<float> fate;  // decides whether the path passes through glass, and whether it ends
  struct LightSamples {
    Lane3 direction, radiance;            // a lamp's "radiance" is its illuminance over the chance of its choice
    BatchArray<float> distance, density;  // the density is for each unit of solid angle, and a lamp has none
  };
  std::array<LightSamples, 3> lights;  // one of each kind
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
