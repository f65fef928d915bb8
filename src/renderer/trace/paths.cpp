#include "renderer/trace/paths.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

namespace sheer::trace {
namespace {

constexpr int kMostBounces = 48;

std::uint32_t dimension_of(const Path& path, std::uint32_t which) { return kDimensions * (path.bounces + 1) + which; }

/// Veach's power heuristic.
float share_of(float own_density, float other_density) {
  const float ratio = other_density / own_density;
  return 1 / (1 + ratio * ratio);
}

/// A smooth or mapped normal can send a ray to the wrong side of its triangle. Mirroring it back loses no light.
glm::vec3 on_side(glm::vec3 direction, glm::vec3 facet) {
  return direction - facet * (2 * std::min(glm::dot(direction, facet), 0.0F));
}

/// Whether rays, and not visibility, see through it from the camera.
bool is_crossed_first(const Surface& surface) { return material::refracts(surface.material()); }

}  // namespace

void PathTracer::add_to_batch(const Path& path, const scene::Geometry& geometry, int i) {
  // Light that has been scattered once need not find sharp highlights, which would be fireflies.
  constexpr float kSpreadOnceDiffused = 0.004F;
  material::SurfacePoints& points = arrivals_.points;
  points.w1[i] = path.hit.weights.x, points.w2[i] = path.hit.weights.y;
  points.dw1_dx[i] = path.across.x, points.dw2_dx[i] = path.across.y;
  points.dw1_dy[i] = path.down.x, points.dw2_dy[i] = path.down.y;
  for (int k = 0; k < 3; ++k) points.vertices[k][i] = geometry.indices[std::size_t{3} * path.hit.triangle + k];
  arrivals_.view.set(i, -path.direction);
  arrivals_.spread[i] = path.is_diffused ? kSpreadOnceDiffused : 0;
  arrivals_.seed[i] = path.random.seed() + dimension_of(path, 0);
  arrivals_.reversed_sample[i] = path.random.reversed_sample();
}

/// A counting sort, from `wave_` into `order_`. It leaves `wave_` empty.
void PathTracer::sort_wave(const std::vector<Path>& paths) {
  instances_.clear();
  for (const std::uint32_t path : wave_) {
    if (places_[paths[path].hit.instance]++ == 0) instances_.push_back(paths[path].hit.instance);
  }
  std::uint32_t next = 0;
  for (const std::uint32_t instance : instances_) next += std::exchange(places_[instance], next);
  order_.resize(wave_.size());
  for (const std::uint32_t path : wave_) order_[places_[paths[path].hit.instance]++] = path;
  for (const std::uint32_t instance : instances_) places_[instance] = 0;
  wave_.clear();
}

/// Calls `visit(path, surface, place in the batch)` for each path of the wave, once its material has been evaluated.
template <class Visit>
void PathTracer::for_each_batch(std::vector<Path>& paths, bool with_lights, const Visit& visit) {
  sort_wave(paths);
  unsigned kinds = 0;
  for (int kind = 0; kind < Lights::kKinds; ++kind) kinds |= with_lights && lights_.is_sampled(kind) ? 1U << kind : 0;

  for (std::size_t first = 0; first < order_.size();) {
    const std::uint32_t instance = paths[order_[first]].hit.instance;
    const Surface& surface = scene_.surfaces()[instance];
    const auto path_at = [&](int i) -> Path& { return paths[order_[first + i]]; };
    int count = 0;
    for (; count < kBatchSize && first + count < order_.size() && path_at(count).hit.instance == instance; ++count)
      add_to_batch(path_at(count), surface.geometry(), count);
    arrivals_.points.count = count;
    for (int spare = count; spare % kMaxWideLanes != 0; ++spare) add_to_batch(path_at(0), surface.geometry(), spare);
    const auto sampled = with_lights ? std::optional(kinds) : std::nullopt;
    arrive(scene_, surface, lights_, sampled, arrivals_);
    scatter(surface.binding(), arrivals_, sampled, scattering_);
    for (int i = 0; i < count; ++i) visit(path_at(i), surface, i);
    first += count;
  }
}

/// The result is never 0, since light is divided by it.
glm::vec3 PathTracer::albedo_at(const Surface& surface, int i) const {
  return scattering_.albedo[i] + (is_crossed_first(surface) ? scattering_.clear[i] : glm::vec3(0)) + 0.004F;
}

void PathTracer::look(std::vector<Path>& paths, std::vector<Look>& looks) {
  looks.resize(paths.size());
  wave_.resize(paths.size());
  std::iota(wave_.begin(), wave_.end(), 0);
  for_each_batch(paths, false, [&](const Path& path, const Surface& surface, int i) {
    looks[&path - paths.data()] = {albedo_at(surface, i), scattering_.normal[i], scattering_.emission[i],
                                   scattering_.alpha[i], largest(scattering_.clear[i])};
  });
}

void PathTracer::add(const Path& path, glm::vec3 radiance, int bounces) const {
  // Light that has bounced is limited to this many times white. That dims caustics a little, and removes their
  // fireflies.
  constexpr float kBrightestIndirect = 12;
  radiance *= path.throughput;
  const float excess = largest(radiance) * lights_.lighting().exposure / (kBrightestIndirect * path.strength);
  if (std::isfinite(radiance.r + radiance.g + radiance.b))
    path.sums->light += path.is_diffused && bounces > 1 && excess > 1 ? radiance / excess : radiance;
}

void PathTracer::add_emission(const Path& path, const Surface& surface, int i) const {
  const glm::vec3 emission = scattering_.emission[i];
  if (emission == glm::vec3(0) || (arrivals_.side[i] < 0 && !surface.material().double_sided)) return;
  const float density = lights_.emitter_density(path.hit.instance) * path.hit.distance * path.hit.distance /
                        std::max(-glm::dot(arrivals_.facet[i], path.direction), 1e-4F);
  add(path, emission * (path.density > 0 ? share_of(path.density, density) : 1), path.bounces);
}

void PathTracer::add_lights(const Path& path, const Surface& surface, int i, float scatter_chance) const {
  constexpr float kFaint = 0.03F, kGrazing = 0.3F;
  for (int kind = 0; kind < Lights::kKinds; ++kind) {
    if (!lights_.is_sampled(kind)) continue;
    // About half of the samples lie below the horizon.
    if (!(largest(scattering_.light_values[kind][i]) > 0)) continue;
    const Arrivals::LightSamples& samples = arrivals_.lights[kind];
    const bool is_lamp = kind == Lights::kLamp;
    const glm::vec3 radiance = samples.radiance[i];
    const glm::vec3 value =
        scattering_.light_values[kind][i] * (is_lamp ? 1 : scattering_.occlusion[i] / samples.density[i]);
    const float share =
        is_lamp ? 1 : share_of(samples.density[i], scatter_chance * scattering_.light_densities[kind][i]);

    // A shadow ray for very little light is cast only now and then.
    const std::uint32_t seed = path.random.bits(dimension_of(path, kFirstLight + kind));
    const float chance = std::min(
        largest(value * radiance * path.throughput) * share * lights_.lighting().exposure / (kFaint * path.strength),
        1.0F);
    if (!(unit_float(seed) < chance)) continue;

    const glm::vec3 direction = samples.direction[i];
    const glm::vec3 facet = arrivals_.facet[i] * (glm::dot(direction, scattering_.normal[i]) < 0 ? -1.0F : 1.0F);
    const float cosine = glm::dot(direction, facet);
    float lift = arrivals_.clearance[i];
    if (cosine < kGrazing)
      lift += std::min(1 - cosine / kGrazing, 1.0F) * surface.bulge(path.hit.triangle, path.hit.weights, facet);
    const bool is_sun = is_lamp || (kind == Lights::kEnvironment && largest(radiance) > lights_.brightest_sky());
    const Shadow shadow = scene_.shadow(arrivals_.position[i] + facet * lift, direction,
                                        std::max((samples.distance[i] - lift) * 0.999F, 0.0F),
                                        is_sun ? AtVolumes::pass : AtVolumes::stop, hash(seed));
    if (largest(shadow.passed) == 0) continue;
    const glm::vec3 arriving =
        shadow.crossed_volume && !is_lamp ? glm::max(radiance - lights_.brightest_sky(), 0.0F) : radiance * share;
    add(path, value * shadow.passed * arriving * (1 / chance), path.bounces + 1);
  }
}

bool PathTracer::reflect(Path& path, int i, float chance) const {
  constexpr float kWide = 8;  // a density
  const glm::vec3 direction = scattering_.direction[i];
  const glm::vec3 facet = glm::dot(direction, scattering_.normal[i]) < 0 ? -arrivals_.facet[i] : arrivals_.facet[i];
  path.density = chance * scattering_.density[i];
  path.throughput *= scattering_.value[i] * (scattering_.occlusion[i] / path.density);
  path.origin = arrivals_.position[i] + facet * arrivals_.clearance[i];
  path.direction = on_side(direction, facet);
  path.near = 0;
  path.is_seen_through = false;
  path.is_diffused = path.is_diffused || scattering_.density[i] < kWide;
  return path.density > 0;
}

bool PathTracer::cross_glass(Path& path, const Surface& surface, int i, float random) const {
  const bool is_front = arrivals_.side[i] > 0;
  // Shadow rays pass thin glass straight, so a path that may find the same light does too.
  if (!surface.is_volume() && (path.density > 0 || !is_crossed_first(surface))) {
    path.near = path.hit.distance * (1 + 0x1p-20F) + arrivals_.clearance[i];
    return true;
  }
  const glm::vec3 normal = scattering_.normal[i], view = -path.direction;
  const glm::vec3 microfacet =
      sample_microfacet(normal, view, scattering_.ggx_alpha[i], glm::vec2(arrivals_.random[i]));
  glm::vec3 direction = glm::reflect(path.direction, microfacet);
  bool passes = true;
  if (!surface.is_volume()) {
    direction = glm::reflect(direction, normal);
  } else {
    if (path.hue < 0 && surface.material().dispersion > 0)
      path.throughput *= color_of_hue(path.hue = path.random.pair(1).x);
    Media beyond = path.media;
    is_front ? beyond.enter(surface) : beyond.leave(surface);
    const float ratio =
        index_of_refraction(path.media.current(), path.hue) / index_of_refraction(beyond.current(), path.hue);
    // From the open air, the material's own specular lobe has taken what is reflected.
    passes = path.media.current() == nullptr ||
             random >= fresnel_reflectance(std::max(glm::dot(view, microfacet), 0.0F), ratio);
    if (passes) direction = glm::refract(path.direction, microfacet, ratio), path.media = beyond;
  }
  path.throughput *= unmasked_share(glm::dot(direction, passes ? -normal : normal), scattering_.ggx_alpha[i]);
  const glm::vec3 facet = passes ? -arrivals_.facet[i] : arrivals_.facet[i];
  path.origin = arrivals_.position[i] + facet * arrivals_.clearance[i];
  path.direction = glm::normalize(on_side(direction, facet));
  path.near = path.density = 0;
  path.is_seen_through = path.is_seen_through && passes;
  return true;
}

/// Adds the light that leaves the hit along the path, and turns the path. Returns false if the path ends.
bool PathTracer::bounce(Path& path, const Surface& surface, int i) const {
  if (path.bounces > 0) add_emission(path, surface, i);
  if (surface.material().shading != scene::Shading::pbr) return false;
  if (path.bounces == 0) path.sums->albedo += path.throughput * albedo_at(surface, i);

  const glm::vec3 clear = path.bounces > 0 || is_crossed_first(surface) ? scattering_.clear[i] : glm::vec3(0);
  const float passing = mean(clear), random = arrivals_.fate[i];
  float reflect_chance = passing > 0 ? 1 - passing / (passing + mean(scattering_.albedo[i])) : 1;
  if (path.bounces == 0 && reflect_chance > 0.01F) reflect_chance = std::max(reflect_chance, 0.125F);

  bool goes_on = false;
  if (surface.is_volume() && passing > 0 && path.media.current() != nullptr) {
    // Inside a volume only the Fresnel equations know what is reflected: all of it, at a low angle.
    if (arrivals_.side[i] > 0)
      path.throughput *= glm::min(clear / (1 - std::min(mean(scattering_.albedo[i]), 0.999F)), 1.0F);
    goes_on = cross_glass(path, surface, i, random);
  } else {
    add_lights(path, surface, i, reflect_chance);
    if (random < reflect_chance) {
      goes_on = reflect(path, i, reflect_chance);
    } else {
      path.throughput *= clear / (1 - reflect_chance);
      goes_on = cross_glass(path, surface, i, 1);
    }
  }

  // Russian roulette, which spares the first bounce and what the camera sees directly.
  const float left = largest(path.throughput) / path.strength,
              chance = std::min(left * (path.bounces == 0 || !path.is_diffused ? 8.0F : 1.8F), 1.0F);
  const float roulette = passing > 0 ? unit_float(path.random.bits(dimension_of(path, kChoice))) : random;
  path.throughput /= chance;
  path.across = path.down = glm::vec2(0);
  return goes_on && roulette < chance && ++path.bounces < kMostBounces;
}

/// Finds the next hit. False if the path leaves the scene.
bool PathTracer::advance(Path& path) const {
  const Surface* medium = path.media.current();
  const bool hits = scene_.intersect(path.origin, path.direction, path.near,
                                     path.random.bits(dimension_of(path, kOpacity)), path.hit);
  // A volume that is not closed is as thick as its material says.
  if (medium != nullptr)
    path.throughput *= glm::exp(-medium->absorption() * (hits ? path.hit.distance - path.near : medium->thickness()));
  if (hits)
    __builtin_prefetch(&scene_.surfaces()[path.hit.instance].geometry().indices[std::size_t{3} * path.hit.triangle]);
  return hits;
}

/// Ends the paths that have left the scene.
void PathTracer::add_environment(const std::vector<Path>& paths) {
  for (std::size_t first = 0; first < escaped_.size(); first += kBatchSize) {
    escapes_.count = static_cast<int>(std::min<std::size_t>(kBatchSize, escaped_.size() - first));
    for (int i = 0; i < escapes_.count; ++i) escapes_.direction.set(i, paths[escaped_[first + i]].direction);
    look_at_environment(lights_, escapes_);
    for (int i = 0; i < escapes_.count; ++i) {
      const Path& path = paths[escaped_[first + i]];
      glm::vec3 radiance = escapes_.radiance[i];
      if (lights_.has_ground()) radiance *= lights_.past_ground(path.origin, path.direction);
      if (path.is_seen_through) {
        const float backdrop = glm::smoothstep(backdrop_[0], backdrop_[1], glm::dot(path.direction, path.sight));
        path.sums->backdrop += path.throughput * backdrop;
        radiance *= 1 - backdrop;
      }
      if (path.density > 0) {
        radiance *= share_of(path.density, escapes_.density[i]);
      } else if (path.is_diffused) {
        radiance = glm::min(radiance, lights_.brightest_sky());
      }
      add(path, radiance, path.bounces);
    }
  }
  escaped_.clear();
}

void PathTracer::follow(std::vector<Path>& paths) {
  wave_.resize(paths.size());
  std::iota(wave_.begin(), wave_.end(), 0);
  while (!wave_.empty()) {
    for_each_batch(paths, true, [&](Path& path, const Surface& surface, int i) {
      diffuse_bounces_ += path.is_diffused ? 1 : 0;
      if (bounce(path, surface, i)) (advance(path) ? wave_ : escaped_).push_back(&path - paths.data());
    });
    add_environment(paths);
  }
  paths.clear();
}

}  // namespace sheer::trace
