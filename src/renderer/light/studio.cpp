// A photographer's studio, in view space: +x is right, +y up, and +z towards the camera. A surface that faces the
// camera gets about the light that shows its base colour as it is.
#include <algorithm>
#include <glm/common.hpp>
#include <glm/geometric.hpp>

#include "base/last_result.h"
#include "base/parallel.h"
#include "renderer/light/environment.h"

namespace sheer::light {
namespace {

constexpr int kSide = 128;

/// A rectangle at distance 1 with soft edges, brightest in its middle.
class Softbox {
 public:
  Softbox(glm::vec3 towards, glm::vec2 half_size, glm::vec3 radiance)
      : forward_(glm::normalize(towards)),
        across_(glm::normalize(glm::cross(kStudioUp, forward_))),
        up_(glm::cross(forward_, across_)),
        half_size_(half_size),
        radiance_(radiance) {}

  glm::vec3 seen_along(glm::vec3 direction) const {
    constexpr float kEdge = 0.04F;
    const float depth = glm::dot(direction, forward_);
    if (depth < 0.6F) return glm::vec3(0);
    const glm::vec2 offset = glm::abs(glm::vec2(glm::dot(direction, across_), glm::dot(direction, up_))) / depth;
    const glm::vec2 inside = glm::smoothstep(-kEdge, kEdge, half_size_ - offset), share = offset / half_size_;
    return radiance_ * (inside.x * inside.y / (1 + 0.4F * glm::dot(share, share)));
  }

 private:
  glm::vec3 forward_, across_, up_;
  glm::vec2 half_size_;
  glm::vec3 radiance_;
};

/// A pale floor that darkens towards the walls, which brighten towards the ceiling. Metal needs that horizon to read
/// as metal.
float room(glm::vec3 direction) {
  const float height = glm::dot(direction, kStudioUp);
  const float floor = glm::mix(0.22F, 0.42F, glm::smoothstep(0.0F, 0.8F, -height));
  const float walls = glm::mix(0.41F, 0.57F, std::max(height, 0.0F));
  return glm::mix(floor, walls, glm::smoothstep(-0.08F, 0.04F, height)) * (1 + 0.3F * direction.z);
}

struct Layout {
  float room;  // times the standard one
  std::vector<Softbox> lights;
  std::vector<Softbox> flags{};  // whose "radiance" is how much they stop
};

Layout layout_of(Studio kind) {
  const Softbox key({-0.55F, 0.62F, 0.56F}, {0.42F, 0.32F}, {6.6F, 6.5F, 6.3F});  // a little warm
  const Softbox fill({0.82F, 0.05F, 0.57F}, {0.24F, 0.5F}, {1.9F, 2.0F, 2.1F});   // a little cool
  const Softbox rim({0.66F, 0.52F, -0.54F}, {0.14F, 0.55F}, {4.5F, 4.5F, 4.6F});
  const Softbox other_rim({-0.88F, 0.05F, -0.47F}, {0.1F, 0.5F}, glm::vec3(2.6F));
  if (kind == Studio::soft) return {1.3F, {Softbox({-0.2F, 0.85F, 0.5F}, {0.8F, 0.8F}, glm::vec3(1.7F))}};
  if (kind == Studio::contrast)
    return {0.2F, {Softbox({-0.6F, 0.6F, 0.53F}, {0.22F, 0.22F}, {26, 25, 23.5F}), fill, rim, other_rim}};
  if (kind == Studio::standard) return {1, {key, fill, rim, other_rim}};
  // Grazing reflections and bent rays come from beside and behind the subject.
  const auto flag = [](glm::vec3 towards) { return Softbox(towards, {0.75F, 1.1F}, glm::vec3(4)); };
  return {1.25F, {key, fill}, {flag({-0.8F, -0.1F, -0.6F}), flag({0.8F, -0.1F, -0.6F}), flag({0, 0.6F, -0.8F})}};
}

}  // namespace

Sky studio_sky(Studio kind) {
  const Layout layout = layout_of(kind);
  Sky sky{kSide, std::vector<glm::vec3>(std::size_t{kSide} * kSide)};
  parallel_for(sky.cells.size(), std::size_t{16} * kSide, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const glm::vec3 direction =
          glm::normalize(octahedron_at((glm::vec2(i % kSide, i / kSide) + 0.5F) / float{kSide}));
      glm::vec3 radiance(layout.room * room(direction));
      for (const Softbox& flag : layout.flags) radiance *= glm::max(1.0F - flag.seen_along(direction), 0.02F);
      for (const Softbox& light : layout.lights) radiance += light.seen_along(direction);
      sky.cells[i] = radiance;
    }
  });
  return sky;
}

std::shared_ptr<const Environment> studio(Studio kind) {
  static std::array<LastResult<Environment>, 4> made;
  return made.at(static_cast<int>(kind)).get({}, [&] { return Environment(studio_sky(kind)); });
}

}  // namespace sheer::light
