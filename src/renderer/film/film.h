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

/// A surface on the ray through a pixel's centre.
struct CentreHit {
  std::uint32_t instance = 0, triangle = 0;
  glm::vec2 barycentrics{0}, across{0}, down{0};  // as in `VisiblePoint`, for a whole pixel
  float inverse_depth = 0;                        // larger in front; 0 for no hit
  bool back_facing = false;
};

/// Picks one surface for each pixel, and takes them a tile at a time. It is called on several threads at once.
class CentreFilm {
 public:
  virtual ~CentreFilm() = default;
  /// Whether the instance stops all light everywhere.
  virtual bool is_solid(std::uint32_t instance) const = 0;
  /// Of hits that are not solid, from front to back, the one to keep; null for the solid one behind them.
  virtual const CentreHit* choose(std::span<const CentreHit> hits) const = 0;
  /// `hits` has 16 rows of 16, from that pixel on. Only those count whose bits are set in `rows`, which make a
  /// rectangle.
  virtual void take(int left, int top, std::span<const std::uint16_t, 16> rows, std::span<const CentreHit> hits) = 0;
};

/// Takes all the points of one tile, in no order. It is called on several threads at once, for different tiles.
using Film = std::function<void(std::span<const VisiblePoint>)>;

}  // namespace sheer::film
