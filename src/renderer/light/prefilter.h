#pragma once

#include <vector>

#include "renderer/light/environment.h"

namespace sheer::light {

/// A level is filtered this many rows at a time.
inline constexpr int kPrefilterRows = 4;

/// A sky as a quadtree, so that a blur can take its far parts in large patches. Unlike random sampling this has no
/// noise, however small and bright a light is.
struct SkyTree {
  struct Patch {
    glm::vec3 direction;
    float solid_angle;
    glm::vec3 radiance;
  };

  explicit SkyTree(const Sky& sky);

  std::vector<std::vector<Patch>> depths;  // depth n has 2^n patches each way, row by row
};

/// Fills the points of one `Environment::Level`, in parallel.
void prefilter(const SkyTree& tree, float roughness, int side, glm::vec4* points);

}  // namespace sheer::light
