#include "renderer/raster/projection.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/matrix_access.hpp>
#include <limits>
#include <vector>

#include "base/fail.h"
#include "base/parallel.h"
#include "renderer/raster/project_vectors.h"

namespace sheer::raster {
namespace {

std::int32_t to_subpixels(double pixels) {
  return static_cast<std::int32_t>(pixels * kSubpixels + kRounder - kRounder);
}

// Taken from the vertices and not from the far plane, which may be so far off that it would use up a float's digits.
double distance_behind_all(const geometry::View& view, const Projection& projection) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  std::vector<glm::dvec2> ranges(view.instances.size(), {kInfinity, -kInfinity});
  parallel_for(view.instances.size(), 4, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      const Transform transform = projection.transform(view.instances[i]);
      for (const glm::vec3& position : view.instances[i].geometry->positions) {
        const double distance = transform(position).z;
        if (std::isfinite(distance)) ranges[i] = {std::min(ranges[i].x, distance), std::max(ranges[i].y, distance)};
      }
    }
  });
  double nearest = kInfinity, farthest = -kInfinity;
  for (const glm::dvec2& range : ranges) nearest = std::min(nearest, range.x), farthest = std::max(farthest, range.y);
  nearest = std::max(nearest, projection.near());
  farthest = std::min(farthest, projection.far());
  return farthest < nearest ? 0 : farthest + std::max(farthest - nearest, view.camera.half_height);
}

}  // namespace

Projection::Projection(const geometry::View& view)
    : view_from_world_(view.camera.view_from_world),
      orthographic_(view.camera.orthographic),
      width_(view.width),
      height_(view.height),
      near_(view.camera.near),
      far_(view.camera.far),
      pixels_per_unit_(view.height / (2 * view.camera.half_height)),
      pixel_aspect_(view.camera.pixel_aspect),
      principal_point_(view.principal_point()) {
  if (std::max(view.width, view.height) > kMaxImageSide) {
    fail("a picture of {}x{} is too large: a side may be at most {}", view.width, view.height, kMaxImageSide);
  }
  if (orthographic_) behind_ = distance_behind_all(view, *this);
}

Transform Projection::transform(const scene::Instance& instance) const {
  const glm::dmat4 view_from_object = view_from_world_ * instance.world_from_object;
  const glm::dvec4 distance = -glm::row(view_from_object, 2);
  const glm::dvec4 w = orthographic_ ? glm::dvec4(0, 0, 0, 1) : distance;
  return {glm::row(view_from_object, 0) * (pixels_per_unit_ / pixel_aspect_) + w * principal_point_.x,
          glm::row(view_from_object, 1) * -pixels_per_unit_ + w * principal_point_.y, distance};
}

ScreenVertex Projection::snap(const glm::dvec3& point) const {
  const double scale = 1 / w(point);
  const auto inside_guard = [](double pixels) { return std::max(-kGuardPixels, std::min(kGuardPixels, pixels)); };
  return {to_subpixels(inside_guard(point.x * scale)), to_subpixels(inside_guard(point.y * scale)),
          static_cast<float>(orthographic_ ? behind_ - point.z : scale), 0};
}

void Projection::project(const Transform& transform, const glm::vec3* positions, std::size_t count,
                         ScreenVertex* out) const {
  const auto bit = [](bool condition, Beyond value) { return static_cast<std::uint32_t>(condition) * value; };
  const ViewVolume volume{width_, height_, near_, far_, orthographic_, behind_};
  for (std::size_t i = project_vectors(volume, transform, positions, count, out); i < count; ++i) {
    const glm::dvec3 p = transform(positions[i]);
    const double scale = w(p);
    out[i] = snap(p);
    out[i].beyond = bit(p.x < 0, kLeft) | bit(p.x > width_ * scale, kRight) | bit(p.y < 0, kTop) |
                    bit(p.y > height_ * scale, kBottom) | bit(p.z < near_, kNear) | bit(p.z > far_, kFar) |
                    bit(std::max(std::abs(p.x), std::abs(p.y)) > kGuardPixels * scale, kGuard) |
                    bit(!std::isfinite(p.x + p.y + p.z), kNotFinite);
  }
}

}  // namespace sheer::raster
