#pragma once

#include <cstdint>
#include <vector>

#include "renderer/light/view_lighting.h"
#include "renderer/visibility/a_buffer.h"

namespace sheer::frame {

/// What one object adds to a pixel at about one depth.
struct Share {
  std::uint32_t object;
  float distance;
  glm::vec3 stopped{0};  // of what lies behind, for each channel
  glm::vec4 color{0};    // alpha is the share
};

/// For each pixel, from front to back.
using Shares = std::vector<std::vector<Share>>;

/// Of the view's triangles, under fast light and with thin glass.
Shares shares_of(visibility::ABuffer& a_buffer, const geometry::View& whole, const light::Lighting& lighting,
                 Cache& cache);

}  // namespace sheer::frame
