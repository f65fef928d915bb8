#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "renderer/trace/glass.h"
#include "renderer/trace/lights.h"
#include "renderer/trace/scatter.h"

namespace sheer::trace {

/// What some samples of one pixel add up to.
struct Sums {
  glm::vec3 light{0};     // without what the first surface emits
  glm::vec3 albedo{0};    // of that surface
  glm::vec3 backdrop{0};  // how much shows, through glass, of what lies behind the scene
};

struct Path {
  Sequence random;
  Sums* sums = nullptr;
  glm::vec3 throughput{1};
  glm::vec3 origin{0}, direction{0};
  glm::vec3 sight{0};  // the camera's ray
  Hit hit;
  glm::vec2 across{0}, down{0};  // of the first hit's weights, for its textures
  float near = 0;                // where the ray starts, once it has passed thin glass
  float density = 0;             // with which its direction was drawn; 0 if no light sample could have given it
  float strength = 1;            // the largest channel of its first throughput
  float hue = -1;                // set once dispersion has split it
  int bounces = 0;
  bool is_seen_through = true;  // it has only gone through glass
  bool is_diffused = false;     // it has been scattered widely
  Media media;
};

/// Which rays that leave the scene through glass see what lies behind the picture, and not the environment: by the
/// cosine of their turn, none below the first and all above the second.
using BackdropCone = glm::vec2;

/// Follows many paths together, so that their materials are evaluated in vectors. One thread at a time may use it.
class PathTracer {
 public:
  PathTracer(const RayScene& scene, const Lights& lights, BackdropCone backdrop)
      : scene_(scene), lights_(lights), backdrop_(backdrop) {}

  /// From their first hits to their ends, which empties `paths`.
  void follow(std::vector<Path>& paths);

  /// Of all the paths so far, after they were first scattered widely.
  std::uint64_t diffuse_bounces() const { return diffuse_bounces_; }

  /// What the material is like at a first hit.
  struct Look {
    glm::vec3 albedo, normal, emission;
    float alpha, clearness;
  };
  void look(std::vector<Path>& paths, std::vector<Look>& looks);

 private:
  /// Where a path meets its triangle.
  struct Contact {
    Surface::Corners corners;
    glm::vec3 position, facet;  // the normal on the side of the path
    glm::vec2 weights;
    float clearance;
    glm::vec2 choice;  // of a lobe, and of whether to go on
    std::array<LightSample, Lights::kKinds> lights;
  };

  template <class Visit>
  void for_each_batch(std::vector<Path>& paths, bool with_lights, const Visit& visit);
  void arrive(const Path& path, const Surface& surface, int i, unsigned kinds);
  glm::vec3 albedo_at(const Surface& surface, int i) const;
  void add(const Path& path, glm::vec3 radiance) const;
  void add_emission(const Path& path, const Surface& surface, int i) const;
  void add_lights(const Path& path, const Surface& surface, int i, float scatter_chance) const;
  bool bounce(Path& path, const Surface& surface, int i) const;
  bool reflect(Path& path, int i, float chance) const;
  bool cross_glass(Path& path, const Surface& surface, int i, float random) const;
  bool advance(Path& path) const;

  const RayScene& scene_;
  const Lights& lights_;
  BackdropCone backdrop_;
  std::vector<std::uint64_t> order_;
  std::uint64_t diffuse_bounces_ = 0;
  Arrivals arrivals_{};
  Scattering scattering_{};
  std::array<Contact, kBatchSize> contacts_{};
};

}  // namespace sheer::trace
