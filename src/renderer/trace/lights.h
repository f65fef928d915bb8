#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "renderer/geometry/ground.h"
#include "renderer/light/view_lighting.h"
#include "renderer/trace/ray_scene.h"
#include "renderer/trace/sequence.h"

namespace sheer::trace {

/// Light from one direction, before any shadow.
struct LightSample {
  glm::vec3 direction{0, 0, 1};  // towards the light
  float distance = INFINITY;
  glm::vec3 radiance{0};  // of a lamp, its illuminance over the chance of its choice
  float density = 0;      // for each unit of solid angle; 0 for a lamp
};

/// All that shines in a ray scene, in its space, as three kinds that are each sampled once at a surface.
class Lights {
 public:
  enum Kind { kLamp, kEnvironment, kEmitter, kKinds };

  /// With a `ground`, the environment below it is dimmed by its shadow.
  Lights(const RayScene& scene, const geometry::View& view, const light::Lighting& options,
         const geometry::ShadowMap* ground);

  const light::ViewLighting& lighting() const { return lighting_; }

  /// Whether that kind is there, and worth a shadow ray.
  bool is_sampled(int kind) const {
    return kind == kLamp ? !lamps_.empty() : kind == kEnvironment ? rows_.total() > 0 : emitters_.total() > 0;
  }
  LightSample sample(int kind, glm::vec3 point, glm::vec2 random) const;

  const std::vector<light::ViewLight>& lamps() const { return lamps_; }
  static LightSample from_lamp(const light::ViewLight& lamp, glm::vec3 point);

  glm::vec3 environment(glm::vec3 point, glm::vec3 direction) const;
  float environment_density(glm::vec3 direction) const;

  /// Radiance above this is a sun. Paths that glass has bent would find it too seldom, so that part of it passes glass
  /// straight, as a lamp's light does.
  float brightest_sky() const { return brightest_sky_; }

  /// For each unit of its area.
  float emitter_density(std::uint32_t instance) const { return emitter_densities_[instance]; }

 private:
  void prepare_environment();
  void prepare_emitters();
  LightSample sample_lamp(glm::vec3 point, float random) const;
  LightSample sample_emitter(glm::vec3 point, glm::vec2 random) const;

  const RayScene& scene_;
  const geometry::ShadowMap* ground_;
  light::ViewLighting lighting_;
  std::vector<light::ViewLight> lamps_;

  glm::mat3 environment_from_scene_;
  int side_ = 0;  // of the octahedral map that it is sampled by
  Distribution rows_;
  std::vector<Distribution> columns_;
  std::vector<float> cell_chances_;
  float brightest_sky_ = 0;

  Distribution emitters_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> emitting_triangles_;  // after their instance
  std::vector<float> emitter_densities_;
};

}  // namespace sheer::trace
