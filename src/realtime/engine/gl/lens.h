#pragma once

#include <glm/mat4x4.hpp>
#include <vector>

#include "renderer/frame/frame.h"

namespace sheer::engine::gl {

/// A view's camera in OpenGL's terms. Depth is reversed: 1 is near, so that floats are precise at any distance.
struct Lens {
  glm::dmat4 clip_from_view{1};
  /// Whether the projection turns the picture over, so that front faces are clockwise.
  bool flips = false;
  /// The depths of the far and the near plane. They are on one scale for all of a frame's views, so that a camera that
  /// keeps the depth buffer meets in it what it does on the CPU.
  float far_depth = 0, near_depth = 1;
};

/// One for each view, after `set_clip_space`.
std::vector<Lens> lenses_of(const frame::Frame& frame, bool clip_control);

/// Where the driver has `clip_control`, depth runs from 0 and a point on a shared edge belongs to the lower triangle,
/// as on the CPU.
void set_clip_space(bool clip_control);

}  // namespace sheer::engine::gl
