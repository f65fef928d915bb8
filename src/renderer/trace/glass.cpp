#include "renderer/trace/glass.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sheer::trace {

void Media::enter(const Surface& surface) {
  leave(surface);
  count_ = std::min(count_ + 1, static_cast<int>(inside_.size()));
  inside_[count_ - 1] = &surface;
}

/// A solid may be made of several meshes, so it is known by its material.
void Media::leave(const Surface& surface) {
  count_ =
      static_cast<int>(std::remove_if(inside_.begin(), inside_.begin() + count_,
                                      [&](const Surface* one) { return &one->material() == &surface.material(); }) -
                       inside_.begin());
}

glm::vec3 sample_microfacet(glm::vec3 normal, glm::vec3 view, float alpha, glm::vec2 random) {
  const auto stretched = [&](glm::vec3 d) { return glm::normalize(glm::mix(normal * glm::dot(normal, d), d, alpha)); };
  const glm::vec3 seen = stretched(view);
  const glm::vec3 first =
      glm::normalize(glm::cross(normal, std::abs(normal.x) < 0.7F ? glm::vec3(1, 0, 0) : glm::vec3(0, 1, 0)));
  const float height = std::lerp(1.0F, -glm::dot(normal, seen), random.x),
              angle = 2 * std::numbers::pi_v<float> * random.y;
  const glm::vec3 around = first * std::cos(angle) + glm::cross(normal, first) * std::sin(angle);
  return stretched(seen + normal * height + around * std::sqrt(std::max(1 - height * height, 0.0F)));
}

float unmasked_share(float cosine, float alpha) {
  return cosine > 1e-6F ? 2 / (1 + std::sqrt(1 + alpha * alpha * (1 / (cosine * cosine) - 1))) : 0;
}

float fresnel_reflectance(float cosine, float ratio) {
  const float beyond_squared = 1 - ratio * ratio * (1 - cosine * cosine);
  if (beyond_squared <= 0) return 1;
  const float beyond = std::sqrt(beyond_squared);
  const float across = (ratio * cosine - beyond) / (ratio * cosine + beyond),
              along = (cosine - ratio * beyond) / (cosine + ratio * beyond);
  return (across * across + along * along) / 2;
}

float index_of_refraction(const Surface* surface, float hue) {
  // Red's and blue's own places lie a third from the middle.
  return surface == nullptr
             ? 1
             : std::max(1.0F, surface->material().ior + 3 * (hue - 0.5F) * material::ior_spread(surface->material()));
}

glm::vec3 color_of_hue(float hue) {
  const float red = std::clamp(3 * (0.5F - hue), 0.0F, 1.0F), blue = std::clamp(3 * (hue - 0.5F), 0.0F, 1.0F);
  return 3.0F * glm::vec3(red, 1 - red - blue, blue);
}

}  // namespace sheer::trace
