#pragma once

#include <cstdint>
#include <vector>

#include "renderer/geometry/ground.h"
#include "renderer/light/view_lighting.h"
#include "renderer/trace/ray_scene.h"
#include "renderer/trace/sequence.h"

namespace sheer::trace {

/// Everything that shines in a ray scene, in that scene's space. A path takes one sample of each of three kinds of
/// light at every surface.
///
/// Samples of the environment and of emissive surfaces are drawn in advance, one for each cell of a grid over the unit
/// square. A path's random pair picks a cell, so it keeps its stratification, and a sample costs one look-up.
class Lights {
 public:
  enum Kind { kLamp, kEnvironment, kEmitter, kKinds };
  static constexpr int kTableColumns = 128, kTableRows = 64;

  // Both are laid out in groups of four floats, which is what a vector loads at once.
  struct SkySample {
    glm::vec3 direction;
    float density;  // for each unit of solid angle
    glm::vec4 radiance;
  };
  struct EmitterSample {
    glm::vec3 position;
    float density;  // for each unit of area
    glm::vec3 normal;
    float shines_backwards;  // 1 or 0
    glm::vec4 radiance;
  };

  /// With a `ground`, the environment below it is dimmed by its shadow.
  Lights(const RayScene& scene, const geometry::View& view, const light::Lighting& options,
         const geometry::ShadowMap* ground);

  /// Its "view space" is the ray scene's.
  const light::ViewLighting& lighting() const { return lighting_; }

  /// Whether that kind is there, and worth a shadow ray.
  bool is_sampled(int kind) const {
    return kind == kLamp ? !lamps().empty() : kind == kEnvironment ? !sky_samples_.empty() : !emitter_samples_.empty();
  }

  const std::vector<light::ViewLight>& lamps() const { return lighting_.lights; }
  /// Picks a lamp by how much light it gives at the point, and divides that light by the chance of the pick.
  light::LampLight sample_lamp(glm::vec3 point, float random) const;

  const std::vector<SkySample>& sky_samples() const { return sky_samples_; }
  /// The chance that a sample of the environment falls in each cell of an octahedral map. Empty if there are no
  /// samples.
  const std::vector<float>& cell_chances() const { return cell_chances_; }
  int density_side() const { return side_; }
  glm::vec3 environment(glm::vec3 direction) const;

  bool has_ground() const { return ground_ != nullptr; }
  /// The share of the environment that shows along a ray, where that ray meets the ground's shadow.
  glm::vec3 past_ground(glm::vec3 point, glm::vec3 direction) const;

  /// Radiance above this is a sun. Paths that glass has bent would find it too seldom, so that part of it passes glass
  /// straight, as a lamp's light does.
  float brightest_sky() const { return brightest_sky_; }

  const std::vector<EmitterSample>& emitter_samples() const { return emitter_samples_; }
  /// With which samples fall on that instance, for each unit of its area.
  float emitter_density(std::uint32_t instance) const { return emitter_densities_[instance]; }

 private:
  void prepare_environment();
  void prepare_emitters();

  const RayScene& scene_;
  const geometry::ShadowMap* ground_;
  light::ViewLighting lighting_;

  int side_ = 0;
  std::vector<float> cell_chances_;
  std::vector<SkySample> sky_samples_;
  float brightest_sky_ = 0;

  std::vector<EmitterSample> emitter_samples_;
  std::vector<float> emitter_densities_;
};

}  // namespace sheer::trace
