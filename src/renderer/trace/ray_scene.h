#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <vector>

#include "renderer/trace/embree.h"
#include "renderer/trace/surface.h"

namespace sheer::trace {

struct Hit {
  std::uint32_t instance = 0, triangle = 0;
  glm::vec2 weights{0};  // of vertices 1 and 2
  float distance = 0;
};

/// What a shadow ray does at solid glass, which would bend it.
enum class AtVolumes { stop, pass };

struct Shadow {
  glm::vec3 passed{1};
  bool crossed_volume = false;
};

/// A view's instances, for rays. Its space has the world's axes, and its origin in their middle, where floats are
/// precise. Any thread may use it.
class RayScene {
 public:
  RayScene(const Embree& embree, std::vector<scene::Instance> instances, Cache& cache);

  /// Whether it was built from exactly these instances.
  bool holds(const std::vector<scene::Instance>& instances) const;

  const std::vector<Surface>& surfaces() const { return surfaces_; }
  const glm::dvec3& origin() const { return origin_; }

  /// A ray must start a little off its surface, or rounding could make it hit that again: by this share of the point's
  /// largest coordinate, plus `least_clearance`.
  static constexpr float kClearance = 0x1p-17F;
  float least_clearance() const { return kClearance * 0.05F * radius_; }

  /// Finds the nearest hit beyond `near`. A translucent surface is hit with a chance equal to its opacity, which `seed`
  /// decides.
  bool intersect(glm::vec3 from, glm::vec3 direction, float near, std::uint32_t seed, Hit& hit) const;

  /// The light that gets through all surfaces up to `far`. Once little is left, the ray ends or goes on at random, by
  /// `seed`, and what goes on is scaled up to make up for it.
  Shadow shadow(glm::vec3 from, glm::vec3 direction, float far, AtVolumes volumes, std::uint32_t seed) const;

 private:
  void build(const std::vector<bool>& casts_no_shadow);
  void attach_mesh(RTCScene scene, unsigned id, const Surface& surface, const glm::mat4x3& placement) const;

  /// A copy of a material without its attenuation, which paths work out from the distance that they travel.
  struct RayMaterial {
    explicit RayMaterial(const scene::Material& own);
    scene::Material material;
    material::CompiledMaterial compiled;
  };

  const Embree& embree_;
  std::vector<scene::Instance> instances_;
  std::map<const scene::Material*, RayMaterial> materials_;
  std::vector<Surface> surfaces_;
  glm::dvec3 origin_{0};
  float radius_ = 0;
  std::shared_ptr<RTCSceneTy> scene_;
};

}  // namespace sheer::trace
