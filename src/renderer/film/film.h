#pragma once

#include <cstdint>
#include <functional>
#include <glm/glm.hpp>
#include <glm/vec4.hpp>
#include <span>

namespace sheer::film {

/// A point of a surface that shows in a pixel. The pixel's colour is the sum of its points' premultiplied colours, each
/// times its weight; any other value of theirs is averaged by `weight * opacity`.
struct VisiblePoint {
  int x, y;
  glm::vec3 weight;  // for each channel: the part of the pixel that it covers, times what gets through to it there
  float opacity;
  std::uint32_t instance, triangle;  // in the view, and in its geometry
  glm::vec2 barycentrics;            // the weights of the triangle's vertices 1 and 2
  float distance;                    // from the camera's plane
  bool back_facing;
  glm::vec2 across, down;  // how the barycentrics change over its part of the pixel
  glm::vec4 color{0};      // what it adds to the pixel, if it has been shaded
};

/// Takes all the points of one tile, in no order. It is called on several threads at once, for different tiles.
using Film = std::function<void(std::span<const VisiblePoint>)>;

}  // namespace sheer::film
