// Two thin triangles as one shape.
#if defined(SHEER_VISIBILITY_PAIR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_PAIR_INL_H
#undef SHEER_VISIBILITY_PAIR_INL_H
#else
#define SHEER_VISIBILITY_PAIR_INL_H
#endif

#include <algorithm>
#include <optional>

#include "renderer/raster/coverage-inl.h"
#include "renderer/visibility/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Strands and lines are ribbons of thin triangles, two of which run through nearly every pixel that one does.
/// Taking them together halves the fragments. These are numbers of edges, in the first triangle and in the second.
struct Pairing {
  std::array<int, 2> shared, side, end;
};

HWY_INLINE bool has_open_edge(const BinnedTriangle& binned) {
  const auto& next = binned.adjacency.neighbours;
  return std::max(next[0], std::max(next[1], next[2])) == geometry::Adjacency::kNone;
}

/// Whether the two make a narrow convex quad, and how.
HWY_INLINE std::optional<Pairing> find_pairing(const BinnedTriangle& first, const BinnedTriangle& second) {
  constexpr auto kMostWidth = static_cast<std::int64_t>(2 * raster::kSubpixels);
  // Which edge of `binned` it shares with `other`; 3 if none.
  const auto towards = [](const BinnedTriangle& binned, const BinnedTriangle& other) {
    const auto& next = binned.adjacency.neighbours;
    return next[0] == other.index ? 0 : next[1] == other.index ? 1 : next[2] == other.index ? 2 : 3;
  };
  const int in_first = towards(first, second), in_second = towards(second, first);
  if (in_first == 3 || first.shape == raster::Shape::clipped || second.shape == raster::Shape::clipped) return {};

  // They share the diagonal from p to q. The other one runs from a, of the first, to b.
  static constexpr std::array<int, 5> kTurn{0, 1, 2, 0, 1};
  const raster::Corners& corners = first.corners;
  using Point = glm::vec<2, std::int64_t>;
  const auto at = [](const raster::ScreenVertex* vertex) { return Point(vertex->x, vertex->y); };
  const Point p = at(corners[in_first]), q = at(corners[kTurn[in_first + 1]]), a = at(corners[kTurn[in_first + 2]]);
  const Point b = at(second.corners[kTurn[in_second + 2]]);
  const auto cross = [](Point u, Point v) { return u.x * v.y - u.y * v.x; };
  const auto length = [](Point u) { return std::max(std::abs(u.x), std::abs(u.y)); };
  const bool convex =
      (cross(q - p, a - p) ^ cross(q - p, b - p)) < 0 && (cross(b - a, p - a) ^ cross(b - a, q - a)) < 0;
  const bool lengthwise = length(q - p) >= std::min(length(a - p), length(a - q));
  if (!convex || !lengthwise || std::abs(cross(q - p, b - a)) > 2 * kMostWidth * length(q - p)) return {};

  const int of_first = length(a - q) < length(a - p) ? 1 : 0, of_second = length(b - p) < length(b - q) ? 1 : 0;
  return Pairing{{in_first, in_second},
                 {kTurn[in_first + 1 + of_first], kTurn[in_second + 1 + of_second]},
                 {kTurn[in_first + 2 - of_first], kTurn[in_second + 2 - of_second]}};
}

/// Leaves the fragment of a pair what its first triangle covers, and returns what the second one does.
/// The first one's edge 0 is the one they share.
HWY_INLINE Fragment separate_pair(const Tile& tile, int pixel, Fragment& fragment) {
  const Bits side = samples_inside(raster::HalfPlane(tile.triangles[fragment.triangle].edges[0]),
                                   wide(kPixels.left[pixel]), wide(kPixels.top[pixel]));
  fragment.outline = Outline::other;
  Fragment second = fragment;
  ++second.triangle;
  store(without(load(fragment.samples), side), second.samples);
  store(load(fragment.samples) & side, fragment.samples);
  return second;
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
