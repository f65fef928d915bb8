#include "renderer/raster/clip.h"

#include <cmath>

namespace sheer::raster {
namespace {

struct Corner {
  glm::dvec3 point;
  glm::dvec2 weights;
};

struct Polygon {
  std::array<Corner, kMaxClippedCorners> corners;
  size_t count = 0;

  // Rounding can bend a sliver so that it crosses a plane more than twice.
  void add(const Corner& corner) {
    if (count < corners.size()) corners[count++] = corner;
  }
};

// Keeps the part of the polygon where `height` is not negative (Sutherland and Hodgman, 1974). `settle` puts a new
// corner exactly on the plane.
template <class Height, class Settle>
Polygon cut(const Polygon& whole, const Height& height, const Settle& settle) {
  Polygon kept;
  for (size_t i = 0; i < whole.count; ++i) {
    const Corner& from = whole.corners[i];
    const Corner& to = whole.corners[(i + 1) % whole.count];
    const bool from_inside = height(from.point) >= 0;
    if (from_inside) kept.add(from);
    if (from_inside == (height(to.point) >= 0)) continue;
    // The crossing is always found from the inside outwards, so two triangles that share the edge get the same point.
    const Corner& in = from_inside ? from : to;
    const Corner& out = from_inside ? to : from;
    const double t = height(in.point) / (height(in.point) - height(out.point));
    Corner crossing{in.point + t * (out.point - in.point), in.weights + t * (out.weights - in.weights)};
    settle(crossing.point);
    kept.add(crossing);
  }
  return kept;
}

}  // namespace

ClippedPolygon clip(const Projection& projection, const std::array<glm::dvec3, 3>& points) {
  Polygon polygon;
  polygon.add({points[0], {0, 0}});
  polygon.add({points[1], {1, 0}});
  polygon.add({points[2], {0, 1}});
  polygon = cut(
      polygon, [&](const glm::dvec3& p) { return p.z - projection.near(); },
      [&](glm::dvec3& p) { p.z = projection.near(); });
  if (std::isfinite(projection.far())) {
    polygon = cut(
        polygon, [&](const glm::dvec3& p) { return projection.far() - p.z; },
        [&](glm::dvec3& p) { p.z = projection.far(); });
  }
  for (const int axis : {0, 1}) {
    for (const double side : {-1.0, 1.0}) {
      polygon = cut(
          polygon, [&](const glm::dvec3& p) { return kGuardPixels * projection.w(p) - side * p[axis]; },
          [](glm::dvec3&) {});
    }
  }
  ClippedPolygon result;
  for (size_t i = 0; i < polygon.count; ++i) {
    result.corners[result.count++] = {projection.snap(polygon.corners[i].point), polygon.corners[i].weights};
  }
  return result;
}

}  // namespace sheer::raster
