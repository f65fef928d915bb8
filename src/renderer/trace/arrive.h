#pragma once

#include "renderer/trace/lights.h"
#include "renderer/trace/scatter.h"

namespace sheer::trace {

/// The pairs of random numbers that each bounce takes.
enum Dimension : std::uint32_t {
  kDirection,
  kChoice,
  kFirstLight,
  kOpacity = kFirstLight + +Lights::kKinds,
  kDimensions
};

/// Works out where a batch of paths meets `surface`, from what they bring. With `kinds`, which has a bit for each kind
/// of light, it also draws their random numbers and a sample of each of those lights.
void arrive(const RayScene& scene, const Surface& surface, const Lights& lights, std::optional<unsigned> kinds,
            Arrivals& arrivals);

/// Rays that have left the scene.
struct alignas(64) Escapes {
  Lane3 direction;
  int count;

  Lane3 radiance;             // of the environment, before the ground's shadow
  BatchArray<float> density;  // with which a light sample would have had that direction
};
void look_at_environment(const Lights& lights, Escapes& escapes);

}  // namespace sheer::trace
