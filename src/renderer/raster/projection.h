#pragma once

#include <cstdint>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>

#include "renderer/geometry/view.h"

namespace sheer::raster {

inline constexpr int kSubpixelBits = 12;
inline constexpr double kSubpixels = 1 << kSubpixelBits;
inline constexpr int kMaxImageSide = 1 << 16;
/// Triangles are clipped this many pixels from the origin, so that twice an area fits in 64 bits.
inline constexpr double kGuardPixels = 1 << 17;

/// Bits that say what a vertex lies beyond.
enum Beyond : std::uint32_t {
  kLeft = 1,
  kRight = 2,
  kTop = 4,
  kBottom = 8,
  kNear = 16,
  kFar = 32,
  kGuard = 64,
  kNotFinite = 128,
  kOutOfView = kLeft | kRight | kTop | kBottom | kNear | kFar,
  kNeedsClipping = kNear | kFar | kGuard,
};

struct ScreenVertex {
  std::int32_t x, y;  // in subpixels from the image's top left corner; valid unless it needs clipping
  float inverse_depth;
  std::uint32_t beyond;
};

/// From one instance's object space to a point (x * w, y * w, distance), where x and y are in pixels.
struct Transform {
  glm::dvec4 x, y, distance;
  glm::dvec3 operator()(glm::vec3 p) const {
    const auto row = [&](const glm::dvec4& r) { return r.x * p.x + r.y * p.y + r.z * p.z + r.w; };
    return {row(x), row(y), row(distance)};
  }
};

/// A view's camera, in pixels.
class Projection {
 public:
  Projection() = default;
  explicit Projection(const geometry::View& view);

  Transform transform(const scene::Instance& instance) const;

  bool orthographic() const { return orthographic_; }
  double near() const { return near_; }
  double far() const { return far_; }
  /// At distance 1, or anywhere if orthographic.
  double pixels_per_unit() const { return pixels_per_unit_; }
  double w(const glm::dvec3& point) const { return orthographic_ ? 1 : point.z; }
  double distance(float inverse_depth) const { return orthographic_ ? behind_ - inverse_depth : 1.0 / inverse_depth; }

  /// For a point that needs no clipping.
  ScreenVertex snap(const glm::dvec3& point) const;
  void project(const Transform& transform, const glm::vec3* positions, std::size_t count, ScreenVertex* out) const;

 private:
  glm::dmat4 view_from_world_{1};
  bool orthographic_ = false;
  double width_ = 0, height_ = 0, near_ = 0, far_ = 0, pixels_per_unit_ = 1;
  double pixel_aspect_ = 1;
  glm::dvec2 principal_point_{0};
  double behind_ = 0;  // the distance of inverse depth 0, if orthographic
};

}  // namespace sheer::raster
