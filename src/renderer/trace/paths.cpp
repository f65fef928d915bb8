#include "renderer/trace/paths.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

namespace sheer::trace {
namespace {

constexpr int kMostBounces = 48;

// The pairs of random numbers that each bounce takes.
enum Dimension : std::uint32_t {
  kDirection,
  kChoice,
  kFirstLight,
  kOpacity = kFirstLight + +Lights::kKinds,
  kDimensions
};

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

void PathTracer::arrive(const Path& path, const Surface& surface, int i, unsigned kinds) {
  // Light that has been scattered once need not find sharp highlights, which would be fireflies.
  constexpr float kSpreadOnceDiffused = 0.004F;
  Contact& contact = contacts_[i];
  contact.corners = surface.corners(path.hit.triangle);
  contact.weights = glm::max(path.hit.weights, 0.0F);
  contact.weights /= std::max(1.0F, contact.weights.x + contact.weights.y);
  contact.position = contact.corners.at(contact.weights);
  contact.clearance = scene_.clearance(glm::abs(contact.position) +
                                       0.1F * (glm::abs(contact.corners.to1) + glm::abs(contact.corners.to2)));
  const glm::vec3 front = scene::unit_or_zero(surface.area_normal(contact.corners));
  const float side = glm::dot(front, path.direction) > 0 ? -1 : 1;
  contact.facet = front * side;

  arrivals_.set_point(i, surface.geometry(), path.hit.triangle, path.hit.weights, path.across, path.down);
  arrivals_.view.set(i, -path.direction);
  arrivals_.side[i] = side;
  arrivals_.spread[i] = path.is_diffused ? kSpreadOnceDiffused : 0;
  if (path.sums == nullptr) return;

  contact.choice = path.random.pair(dimension_of(path, kChoice));
  arrivals_.random.set(i, {path.random.pair(dimension_of(path, kDirection)), contact.choice.x});
  for (int kind = 0; kind < Lights::kKinds; ++kind) {
    if ((kinds >> kind & 1) == 0) continue;
    const bool is_certain = kind == Lights::kLamp && lights_.lamps().size() == 1;
    contact.lights[kind] = lights_.sample(
        kind, contact.position, is_certain ? glm::vec2(0) : path.random.pair(dimension_of(path, kFirstLight + kind)));
    arrivals_.lights[kind].set(i, contact.lights[kind].direction);
  }
}

/// Calls `visit(path, surface, place in the batch)` once its material has been evaluated.
template <class Visit>
void PathTracer::for_each_batch(std::vector<Path>& paths, bool with_lights, const Visit& visit) {
  order_.clear();
  for (std::size_t i = 0; i < paths.size(); ++i) order_.push_back(std::uint64_t{paths[i].hit.instance} << 32 | i);
  if (!std::ranges::is_sorted(order_)) std::ranges::sort(order_);
  unsigned kinds = 0;
  for (int kind = 0; kind < Lights::kKinds; ++kind) kinds |= with_lights && lights_.is_sampled(kind) ? 1U << kind : 0;

  for (std::size_t first = 0; first < order_.size();) {
    const std::uint64_t instance = order_[first] >> 32;
    const Surface& surface = scene_.surfaces()[instance];
    const auto path_at = [&](int i) -> Path& { return paths[static_cast<std::uint32_t>(order_[first + i])]; };
    int count = 0;
    for (; count < kBatchSize && first + count < order_.size() && order_[first + count] >> 32 == instance; ++count)
      arrive(path_at(count), surface, count, kinds);
    arrivals_.points.count = count;
    for (auto& vertices : arrivals_.points.vertices)
      std::fill(&vertices[count - 1] + 1, vertices.data() + (count + kMaxLanes - 1) / kMaxLanes * kMaxLanes,
                vertices[0]);
    scatter(surface.binding(), arrivals_, with_lights ? std::optional(kinds) : std::nullopt, scattering_);
    for (int i = 0; i < count; ++i) visit(path_at(i), surface, i);
    first += count;
  }
}

/// Never 0, since light is divided by it.
glm::vec3 PathTracer::albedo_at(const Surface& surface, int i) const {
  return scattering_.albedo[i] + (is_crossed_first(surface) ? scattering_.clear[i] : glm::vec3(0)) + 0.004F;
}

void PathTracer::look(std::vector<Path>& paths, std::vector<Look>& looks) {
  looks.resize(paths.size());
  for_each_batch(paths, false, [&](const Path& path, const Surface& surface, int i) {
    looks[&path - paths.data()] = {albedo_at(surface, i), scattering_.normal[i], scattering_.emission[i],
                                   scattering_.alpha[i], largest(scattering_.clear[i])};
  });
}

void PathTracer::add(const Path& path, glm::vec3 radiance) const {
  // Of light that has bounced, in units of white. It takes a little from caustics, and all their fireflies.
  constexpr float kBrightestIndirect = 12;
  radiance *= path.throughput;
  const float excess = largest(radiance) * lights_.lighting().exposure / (kBrightestIndirect * path.strength);
  if (std::isfinite(radiance.r + radiance.g + radiance.b))
    path.sums->light += path.is_diffused && path.bounces > 1 && excess > 1 ? radiance / excess : radiance;
}

void PathTracer::add_emission(const Path& path, const Surface& surface, int i) const {
  const glm::vec3 emission = scattering_.emission[i];
  if (emission == glm::vec3(0) || (arrivals_.side[i] < 0 && !surface.material().double_sided)) return;
  const float density = lights_.emitter_density(path.hit.instance) * path.hit.distance * path.hit.distance /
                        std::max(-glm::dot(contacts_[i].facet, path.direction), 1e-4F);
  add(path, emission * (path.density > 0 ? share_of(path.density, density) : 1));
}

void PathTracer::add_lights(const Path& path, const Surface& surface, int i, float scatter_chance) const {
  constexpr float kFaint = 0.01F, kGrazing = 0.3F;
  const Contact& contact = contacts_[i];
  Path lit;  // light from here has bounced once more
  lit.sums = path.sums, lit.throughput = path.throughput, lit.strength = path.strength,
  lit.is_diffused = path.is_diffused, lit.bounces = path.bounces + 1;
  for (int kind = 0; kind < Lights::kKinds; ++kind) {
    if (!lights_.is_sampled(kind)) continue;
    const LightSample& light = contact.lights[kind];
    const bool is_lamp = kind == Lights::kLamp;
    const glm::vec3 value =
        scattering_.light_values[kind][i] * (is_lamp ? 1 : scattering_.occlusion[i] / light.density);
    const float share = is_lamp ? 1 : share_of(light.density, scatter_chance * scattering_.light_densities[kind][i]);
    const glm::vec3 sun = kind == Lights::kEnvironment ? glm::max(light.radiance - lights_.brightest_sky(), 0.0F)
                          : is_lamp                    ? light.radiance
                                                       : glm::vec3(0);

    // A shadow ray for very little light is cast only now and then.
    const std::uint32_t seed = path.random.bits(dimension_of(path, kFirstLight + kind));
    const float chance = std::min(largest(value * light.radiance * path.throughput) * share *
                                      lights_.lighting().exposure / (kFaint * path.strength),
                                  1.0F);
    if (!(unit_float(seed) < chance)) continue;

    const bool is_behind = glm::dot(light.direction, scattering_.normal[i]) < 0;
    const glm::vec3 facet = is_behind ? -contact.facet : contact.facet;
    const float cosine = glm::dot(light.direction, facet);
    const float lift = cosine < kGrazing ? std::min(1 - cosine / kGrazing, 1.0F) *
                                               surface.bulge(path.hit.triangle, contact.corners, contact.weights, facet)
                                         : 0;
    const float far = (light.distance - lift - contact.clearance) * 0.999F;
    const Shadow shadow =
        scene_.shadow(contact.position + facet * (contact.clearance + lift), light.direction, std::max(far, 0.0F),
                      sun != glm::vec3(0) ? AtVolumes::pass : AtVolumes::stop, hash(seed));
    if (shadow.passed != glm::vec3(0))
      add(lit, value * shadow.passed * (shadow.crossed_volume ? sun : light.radiance * share) / chance);
  }
}

bool PathTracer::reflect(Path& path, int i, float chance) const {
  constexpr float kWide = 8;  // a density
  const Contact& contact = contacts_[i];
  const glm::vec3 direction = scattering_.direction[i];
  const glm::vec3 facet = glm::dot(direction, scattering_.normal[i]) < 0 ? -contact.facet : contact.facet;
  path.density = chance * scattering_.density[i];
  path.throughput *= scattering_.value[i] * (scattering_.occlusion[i] / path.density);
  path.origin = contact.position + facet * contact.clearance;
  path.direction = on_side(direction, facet);
  path.near = 0;
  path.is_seen_through = false;
  path.is_diffused = path.is_diffused || scattering_.density[i] < kWide;
  return path.density > 0;
}

bool PathTracer::cross_glass(Path& path, const Surface& surface, int i, float random) const {
  const Contact& contact = contacts_[i];
  const bool is_front = arrivals_.side[i] > 0;
  // Shadow rays pass thin glass straight, so a path that may find the same light does too.
  if (!surface.is_volume() && (path.density > 0 || !is_crossed_first(surface))) {
    path.near = path.hit.distance * (1 + 0x1p-20F) + contact.clearance;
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
  const glm::vec3 facet = passes ? -contact.facet : contact.facet;
  path.origin = contact.position + facet * contact.clearance;
  path.direction = glm::normalize(on_side(direction, facet));
  path.near = path.density = 0;
  path.is_seen_through = path.is_seen_through && passes;
  return true;
}

/// Adds the light that leaves the hit along the path, and turns the path. False if it ends.
bool PathTracer::bounce(Path& path, const Surface& surface, int i) const {
  if (path.bounces > 0) add_emission(path, surface, i);
  if (surface.material().shading != scene::Shading::pbr) return false;
  if (path.bounces == 0) path.sums->albedo += path.throughput * albedo_at(surface, i);

  const Contact& contact = contacts_[i];
  const glm::vec3 clear = path.bounces > 0 || is_crossed_first(surface) ? scattering_.clear[i] : glm::vec3(0);
  const float passing = mean(clear), random = contact.choice.y;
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
              chance = std::min(left * (path.bounces == 0 || !path.is_diffused ? 8.0F : 1.5F), 1.0F);
  const float roulette = passing > 0 ? unit_float(path.random.bits(dimension_of(path, kChoice))) : random;
  path.throughput /= chance;
  path.across = path.down = glm::vec2(0);
  return goes_on && roulette < chance && ++path.bounces < kMostBounces;
}

/// Finds the next hit, or else adds the environment and returns false.
bool PathTracer::advance(Path& path) const {
  const Surface* medium = path.media.current();
  const bool hits = scene_.intersect(path.origin, path.direction, path.near,
                                     path.random.bits(dimension_of(path, kOpacity)), path.hit);
  // A volume that is not closed is as thick as its material says.
  if (medium != nullptr)
    path.throughput *= glm::exp(-medium->absorption() * (hits ? path.hit.distance - path.near : medium->thickness()));
  if (hits) return true;

  const float backdrop =
      path.is_seen_through ? glm::smoothstep(backdrop_[0], backdrop_[1], glm::dot(path.direction, path.sight)) : 0;
  if (backdrop > 0) path.sums->backdrop += path.throughput * backdrop;
  const glm::vec3 radiance = lights_.environment(path.origin, path.direction) * (1 - backdrop);
  if (path.density > 0) {
    add(path, radiance * share_of(path.density, lights_.environment_density(path.direction)));
  } else {
    add(path, path.is_diffused ? glm::min(radiance, lights_.brightest_sky()) : radiance);
  }
  return false;
}

void PathTracer::follow(std::vector<Path>& paths) {
  while (!paths.empty()) {
    for_each_batch(paths, true, [&](Path& path, const Surface& surface, int i) {
      diffuse_bounces_ += path.is_diffused ? 1 : 0;
      if (!bounce(path, surface, i) || !advance(path)) path.sums = nullptr;
    });
    std::erase_if(paths, [](const Path& path) { return path.sums == nullptr; });
  }
}

}  // namespace sheer::trace
