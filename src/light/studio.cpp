// A photographer's studio, in view space: +x is right, +y up, and +z towards the camera. A surface that faces the
// camera gets about the light that shows its base colour as it is.
#include <algorithm>
#include <glm/common.hpp>
#include <glm/geometric.hpp>

#include "core/parallel.h"
#include "light/environment.h"

namespace sheer::light {
namespace {

constexpr int kSide = 128;

// The room is level for a camera that looks down by 20 degrees.
constexpr glm::vec3 kUp{0, 0.9397F, 0.3420F};

/// A rectangle at distance 1 with soft edges, brightest in its middle.
class Softbox {
 public:
  Softbox(glm::vec3 towards, glm::vec2 half_size, glm::vec3 radiance)
      : forward_(glm::normalize(towards)),
        across_(glm::normalize(glm::cross(kUp, forward_))),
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
  const float height = glm::dot(direction, kUp);
  const float floor = glm::mix(0.22F, 0.42F, glm::smoothstep(0.0F, 0.8F, -height));
  const float walls = glm::mix(0.41F, 0.57F, std::max(height, 0.0F));
  return glm::mix(floor, walls, glm::smoothstep(-0.08F, 0.04F, height)) * (1 + 0.3F * direction.z);
}

}  // namespace

Sky studio_sky() {
  const std::array lights{
      Softbox({-0.55F, 0.62F, 0.56F}, {0.42F, 0.32F}, {6.6F, 6.5F, 6.3F}),  // key, a little warm
      Softbox({0.82F, 0.05F, 0.57F}, {0.24F, 0.5F}, {1.9F, 2.0F, 2.1F}),    // fill, a little cool
      Softbox({0.66F, 0.52F, -0.54F}, {0.14F, 0.55F}, {4.5F, 4.5F, 4.6F}),  // rim
      Softbox({-0.88F, 0.05F, -0.47F}, {0.1F, 0.5F}, {2.6F, 2.6F, 2.6F}),   // and from the other side
  };
  Sky sky{kSide, std::vector<glm::vec3>(std::size_t{kSide} * kSide)};
  parallel_for(sky.cells.size(), std::size_t{16} * kSide, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const glm::vec3 direction =
          glm::normalize(octahedron_at((glm::vec2(i % kSide, i / kSide) + 0.5F) / float{kSide}));
      glm::vec3 radiance(room(direction));
      for (const Softbox& light : lights) radiance += light.seen_along(direction);
      sky.cells[i] = radiance;
    }
  });
  return sky;
}

std::shared_ptr<const Environment> studio() {
  static const auto made = std::make_shared<const Environment>(studio_sky());
  return made;
}

}  // namespace sheer::light
