#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "renderer/trace/arrive.h"
#include "renderer/trace/glass.h"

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
  glm::vec2 across{0}, down{0};  // how the first hit's weights change over its footprint
  float near = 0;                // where the ray starts, once it has passed thin glass
  float density = 0;             // with which its direction was drawn; 0 if no light sample could have given it
  float strength = 1;            // the largest channel of its first throughput
  float hue = -1;                // set once dispersion has split it
  int bounces = 0;
  bool is_seen_through = true;  // it has only gone through glass
  bool is_diffused = false;     // it has been scattered widely
  Media media;
};

/// A ray that glass has hardly bent sees the picture's background, and one that it has bent far sees the environment.
/// These are the cosines of the ray's turn at which the background starts to show, and at which it shows alone.
using BackdropCone = glm::vec2;

/// Follows many paths together, one bounce at a time. Each such wave is sorted by instance, so that all but the casting
/// of rays is done in vectors. One thread at a time may use it.
class PathTracer {
 public:
  PathTracer(const RayScene& scene, const Lights& lights, BackdropCone backdrop)
      : scene_(scene), lights_(lights), backdrop_(backdrop), places_(scene.surfaces().size()) {}

  /// Follows the paths from their first hits to their ends, and empties the list.
  void follow(std::vector<Path>& paths);

  /// How many bounces all the paths so far have made after they were first scattered widely.
  std::uint64_t diffuse_bounces() const { return diffuse_bounces_; }

  /// What the material is like at a first hit.
  struct Look {
    glm::vec3 albedo, normal, emission;
    float alpha, clearness;
  };
  void look(std::vector<Path>& paths, std::vector<Look>& looks);

 private:
  void sort_wave(const std::vector<Path>& paths);
  template <class Visit>
  void for_each_batch(std::vector<Path>& paths, bool with_lights, const Visit& visit);
  void add_to_batch(const Path& path, const scene::Geometry& geometry, int i);
  glm::vec3 albedo_at(const Surface& surface, int i) const;
  void add(const Path& path, glm::vec3 radiance, int bounces) const;
  void add_emission(const Path& path, const Surface& surface, int i) const;
  void add_lights(const Path& path, const Surface& surface, int i, float scatter_chance) const;
  bool bounce(Path& path, const Surface& surface, int i) const;
  bool reflect(Path& path, int i, float chance) const;
  bool cross_glass(Path& path, const Surface& surface, int i, float random) const;
  bool advance(Path& path) const;
  void add_environment(const std::vector<Path>& paths);

  const RayScene& scene_;
  const Lights& lights_;
  BackdropCone backdrop_;
  std::vector<std::uint32_t> wave_, order_;  // the paths that go on, and the same by instance
  std::vector<std::uint32_t> places_;        // for each instance, while a wave is sorted; otherwise 0
  std::vector<std::uint32_t> instances_;     // those that the wave has met
  std::uint64_t diffuse_bounces_ = 0;
  Arrivals arrivals_{};
  Scattering scattering_{};
  std::vector<std::uint32_t> escaped_;  // the paths of this wave that left the scene
  Escapes escapes_{};
};

}  // namespace sheer::trace
