#include "realtime/engine/gl/lens.h"

#include <algorithm>
#include <cmath>
#include <glm/matrix.hpp>

#include "realtime/engine/gl/objects.h"
#include "renderer/raster/projection.h"

namespace sheer::engine::gl {
namespace {

/// The planes that clip a view, and the CPU's inverse depth there.
struct Span {
  double near, far;
  double greatest_inverse_depth, least_inverse_depth;
};

Span span_of(const geometry::View& view) {
  const scene::Camera& camera = view.camera;
  if (!camera.orthographic) return {camera.near, camera.far, 1 / camera.near, 1 / camera.far};
  const double behind_all = std::max(raster::Projection(view).distance(0), camera.near + camera.half_height);
  const double far = std::min(camera.far, behind_all);
  return {camera.near, far, behind_all - camera.near, behind_all - far};
}

glm::dmat4 projection_of(const geometry::View& view, const Span& span, bool clip_control) {
  const double scale_y = 1 / view.camera.half_height,
               scale_x = scale_y * view.height / view.width / view.camera.pixel_aspect;
  const glm::dvec4 distance(0, 0, -1, 0), one(0, 0, 0, 1);
  const glm::dvec4 w = view.camera.orthographic ? one : distance;
  const glm::dvec4 depth = view.camera.orthographic ? (one * span.far - distance) / (span.far - span.near)
                                                    : (one - distance / span.far) / (1 / span.near - 1 / span.far);
  return glm::transpose(
      glm::dmat4(scale_x * (glm::dvec4(1, 0, 0, 0) - view.camera.shift.x * w),
                 (clip_control ? -scale_y : scale_y) * (glm::dvec4(0, 1, 0, 0) - view.camera.shift.y * w),
                 clip_control ? depth : 2.0 * depth - w, w));
}

}  // namespace

std::vector<Lens> lenses_of(const frame::Frame& frame, bool clip_control) {
  std::vector<Span> spans;
  for (const frame::CameraView& camera : frame.views) spans.push_back(span_of(camera.view));
  const double greatest = std::ranges::max(spans, {}, &Span::greatest_inverse_depth).greatest_inverse_depth;
  std::vector<Lens> lenses;
  for (std::size_t i = 0; i < spans.size(); ++i) {
    lenses.push_back({projection_of(frame.views[i].view, spans[i], clip_control), clip_control,
                      static_cast<float>(spans[i].least_inverse_depth / greatest),
                      static_cast<float>(spans[i].greatest_inverse_depth / greatest)});
  }
  return lenses;
}

// An upper-left origin turns the picture over and the rule for edges with it; the projection turns the picture back.
void set_clip_space(bool clip_control) {
  if (clip_control) glClipControlEXT(GL_UPPER_LEFT_EXT, GL_ZERO_TO_ONE_EXT);
}

}  // namespace sheer::engine::gl
