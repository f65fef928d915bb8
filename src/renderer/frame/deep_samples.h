#pragma once

#include <cstdint>
#include <vector>

#include "renderer/light/view_lighting.h"
#include "renderer/visibility/a_buffer.h"

namespace sheer::frame {

/// What one object adds to a pixel at about one depth.
struct DeepSample {
  std::uint32_t object;
  float distance;
  glm::vec3 stopped{0};  // of what lies behind, for each channel
  glm::vec4 color{0};    // its alpha is the share of the pixel that it has
};

/// For each pixel, from front to back.
using DeepImage = std::vector<std::vector<DeepSample>>;

/// Of the view's triangles, under fast light and with thin glass.
DeepImage deep_image_of(visibility::ABuffer& a_buffer, const geometry::View& view, const light::Lighting& lighting,
                        Cache& cache);

}  // namespace sheer::frame
