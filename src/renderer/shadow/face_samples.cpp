#include "renderer/shadow/face_samples.h"

#include <algorithm>
#include <bit>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/shadow/face_samples.cpp"
#include <hwy/foreach_target.h>

#include "base/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shadow::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;

HWY_INLINE float least_of(Four values) { return hn::GetLane(hn::MinOfLanes(kFour, values)); }
HWY_INLINE float greatest_of(Four values) { return hn::GetLane(hn::MaxOfLanes(kFour, values)); }
HWY_INLINE int nearest_column(float place) {
  return static_cast<int>(std::min(std::max(place, -1.0F), 1e6F) + 1.5F) - 1;
}

/// A triangle as seen along z. Each lane holds one side, and the last repeats the first.
struct Outline {
  HWY_INLINE Outline(glm::vec3 a, glm::vec3 b, glm::vec3 c)
      : x(lanes_of(a.x, b.x, c.x, a.x)),
        y(lanes_of(a.y, b.y, c.y, a.y)),
        run_x(lanes_of(b.x, c.x, a.x, b.x) - x),
        run_y(lanes_of(b.y, c.y, a.y, b.y) - y),
        per_length_squared(four(1) / (run_x * run_x + run_y * run_y + four(1e-20F))),
        turn(hn::CopySign(four(1), four((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)))) {}

  /// It is 0 inside.
  HWY_INLINE float distance_squared(float u, float v) const {
    const Four dx = four(u) - x, dy = four(v) - y;
    const Four along = hn::Min(hn::Max((dx * run_x + dy * run_y) * per_length_squared, four(0)), four(1));
    const Four off_x = run_x * along - dx, off_y = run_y * along - dy;
    const auto is_outside = hn::MinOfLanes(kFour, (run_x * dy - run_y * dx) * turn) < four(0);
    return least_of(hn::IfThenElseZero(is_outside, off_x * off_x + off_y * off_y));
  }

  /// The least and greatest x of the part that is within half a spacing of row `v`.
  HWY_INLINE glm::vec2 span_in_row(float v) const {
    const Four top = four(v - 0.5F), bottom = four(v + 0.5F), end_y = y + run_y;
    const auto crosses = hn::And(hn::Max(y, end_y) >= top, hn::Min(y, end_y) <= bottom);
    const Four step = hn::IfThenElseZero(hn::Abs(run_y) > four(1e-10F), run_x / run_y);
    const Four from = x + (hn::Min(hn::Max(y, top), bottom) - y) * step;
    const Four to = x + run_x + (hn::Min(hn::Max(end_y, top), bottom) - end_y) * step;
    return {least_of(hn::IfThenElse(crosses, hn::Min(from, to), four(INFINITY))),
            greatest_of(hn::IfThenElse(crosses, hn::Max(from, to), four(-INFINITY)))};
  }

  Four x, y, run_x, run_y, per_length_squared, turn;
};

/// `sign` is 1 if the face looks along +z, and else -1.
HWY_INLINE void add_sample(FaceSamples::Sample found, float sign, std::uint32_t& head, FaceSamples& out) {
  std::uint32_t same = head;
  while (same != 0 && std::abs(out.samples[same].height - found.height) > kSameSurface) same = out.samples[same].next;
  if (same == 0) {
    found.next = head;
    head = out.samples.size();
    out.samples.push_back(found);
    return;
  }
  // The nearer triangle wins. Of two that the column itself crosses, the outer one does.
  FaceSamples::Sample& old = out.samples[same];
  const bool is_inner = std::max(old.distance_squared, (found.height - old.own_height) * sign - 0.02F) <= 0;
  const std::uint32_t wins = -static_cast<std::uint32_t>(found.distance_squared <= old.distance_squared) &
                             -static_cast<std::uint32_t>(!is_inner);
  // A branch here could not be predicted.
  const auto choose = [&](std::uint32_t yes, std::uint32_t no) { return no ^ ((yes ^ no) & wins); };
  old.own_height = std::bit_cast<float>(
      choose(std::bit_cast<std::uint32_t>(found.height), std::bit_cast<std::uint32_t>(old.own_height)));
  old.triangle = choose(found.triangle, old.triangle);
  old.distance_squared = std::min(old.distance_squared, found.distance_squared);
}

template <int kAxis>
HWY_INLINE void sample_along(const Casters& casters, const Surfels& grid, int face, float highest, std::size_t most,
                             FaceSamples& out) {
  const float sign = face % 2 == 0 ? 1 : -1, scale = 1 / grid.spacing;
  const int columns = grid.faces[face].columns, rows = grid.faces[face].rows;
  for (std::uint32_t i = 0; i < casters.triangles.size() && out.count() <= most; ++i) {
    const Casters::Triangle& triangle = casters.triangles[i];
    const glm::vec3 normal = on_face(triangle.normal, kAxis);
    const Casters::Part& part = casters.parts[triangle.part];
    // The margin allows for shading to round the normal in another way.
    const float least = (Surfels::kLeastShareOfNormal - 0.02F) * std::max(std::abs(normal.x), std::abs(normal.y));
    if (!part.is_lit || !((part.shows_back_faces ? std::abs(normal.z) : normal.z * sign) > least)) continue;

    const auto place = [&](int k) HWY_ATTR { return on_face((triangle.corners[k] - grid.corner) * scale, kAxis); };
    const glm::vec3 first = place(0);
    const Outline outline(first, place(1), place(2));
    const glm::vec2 slope = glm::vec2(normal) / -normal.z;
    const int last_row = std::min(nearest_column(greatest_of(outline.y)), rows - 1);
    for (int v = std::max(nearest_column(least_of(outline.y)), 0); v <= last_row; ++v) {
      const glm::vec2 span = outline.span_in_row(static_cast<float>(v));
      const int last_column = std::min(nearest_column(span[1]), columns - 1);
      for (int u = std::max(nearest_column(span[0]), 0); u <= last_column; ++u) {
        const glm::vec2 column(u, v);
        const float height = first.z + glm::dot(slope, column - glm::vec2(first));
        if (!(height > -2 && height < highest + 2)) continue;
        add_sample({height, height, outline.distance_squared(column.x, column.y), i, 0}, sign,
                   out.heads[static_cast<std::size_t>(v) * columns + u], out);
      }
    }
  }
}

}  // namespace

void sample_face(const Casters& casters, const Surfels& grid, int face, float highest, std::size_t most,
                 FaceSamples& out) {
  if (face / 2 == 0) sample_along<0>(casters, grid, face, highest, most, out);
  if (face / 2 == 1) sample_along<1>(casters, grid, face, highest, most, out);
  if (face / 2 == 2) sample_along<2>(casters, grid, face, highest, most, out);
}

}  // namespace sheer::shadow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shadow {

HWY_EXPORT(sample_face);

void FaceSamples::find(const Casters& casters, const Surfels& grid, int face, float highest, std::size_t most) {
  heads.assign(static_cast<std::size_t>(grid.faces[face].columns) * grid.faces[face].rows, 0);
  samples.reserve(most / 4);
  samples.resize(1);
  HWY_DYNAMIC_DISPATCH(sample_face)(casters, grid, face, highest, most, *this);
}

}  // namespace sheer::shadow
#endif
