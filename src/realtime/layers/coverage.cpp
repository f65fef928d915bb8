#include "realtime/layers/coverage.h"

#include <algorithm>
#include <cmath>

namespace sheer::layers {
namespace {

/// How much of the cell from `cell` to `cell + 1` lies between `lower` and `upper`.
float share_between(int cell, double lower, double upper) {
  return static_cast<float>(std::min<double>(cell + 1, upper) - std::max<double>(cell, lower));
}

/// The mean of clamp(t, 0, 1) as t runs from `lower` to `upper`.
double mean_of_ramp(double lower, double upper) {
  if (lower >= 1) return 1;
  if (upper - lower < 1e-7) return std::clamp(lower, 0.0, 1.0);
  const auto integral = [](double t) { return t <= 0 ? 0 : t < 1 ? t * t / 2 : t - 0.5; };
  return (integral(upper) - integral(lower)) / (upper - lower);
}

/// The non-zero rule. Rounding must not leave a film outside, or keep the inside from being opaque.
float coverage_of(float signed_area, bool hard_edges) {
  const float area = std::abs(signed_area), margin = hard_edges ? 0.5F : 2e-6F;
  return area <= margin ? 0 : area >= 1 - margin ? 1 : area;
}

}  // namespace

void Coverage::cover(const Draw& draw, const PixelBox& tile) {
  const PixelBox box = overlap(draw.box, tile);
  box_ = {box.left - tile.left, box.top - tile.top, box.right - tile.left, box.bottom - tile.top};
  const auto local = [&](Point point) { return Point{point.x - tile.left, point.y - tile.top}; };
  if (draw.outline.empty()) return cover_rectangle(local(draw.lower), local(draw.upper));

  Point from = local(draw.outline.back());
  for (const Point point : draw.outline) {
    const Point to = local(point);
    add_edge(from, to);
    from = to;
  }
  for (int y = box_.top; y < box_.bottom; ++y) sum_row(y, draw.hard_edges);
}

void Coverage::cover_rectangle(Point lower, Point upper) {
  float* columns = columns_;
  static constexpr auto kRise = [] {
    std::array<float, kGroup + kTileWidth> values{};
    std::fill(values.begin() + kGroup, values.end(), 1);
    return values;
  }();
  // Ones across the box, and zeros out to whole groups.
  const int first = box_.left / kGroup * kGroup;
  std::copy_n(&kRise[kGroup - (box_.left - first)], kTileWidth, columns + first);
  std::copy_n(kRise.begin(), kGroup, columns + box_.right);
  for (const int x : {box_.left, box_.right - 1}) columns[x] = share_between(x, lower.x, upper.x);
  for (int y = box_.top; y < box_.bottom; ++y) rows_[y] = {columns, 1, {box_.left, box_.right}};
  for (const int y : {box_.top, box_.bottom - 1}) rows_[y].scale = share_between(y, lower.y, upper.y);
}

/// Adds the area to the right of the edge, signed by the edge's direction.
void Coverage::add_edge(Point from, Point to) {
  const double sign = from.y < to.y ? 1 : -1;
  if (sign < 0) std::swap(from, to);
  const double top = std::max<double>(from.y, box_.top), bottom = std::min<double>(to.y, box_.bottom);
  if (top >= bottom || std::min(from.x, to.x) >= box_.right) return;

  const double slope = (to.x - from.x) / (to.y - from.y);
  for (int y = static_cast<int>(top); y < bottom; ++y) {
    const double enter = std::max<double>(y, top), leave = std::min<double>(y + 1, bottom);
    const auto [left, right] = std::minmax({from.x + slope * (enter - from.y), from.x + slope * (leave - from.y)});
    if (left >= box_.right) continue;
    const int first = static_cast<int>(std::max<double>(left, box_.left));
    const int last = static_cast<int>(std::clamp<double>(right + 1, first, box_.right - 1));
    double before = 0;
    for (int x = first; x <= last; ++x) {
      const double area = sign * (leave - enter) * mean_of_ramp(x + 1 - right, x + 1 - left);
      steps_[y][x] += static_cast<float>(area - before);
      before = area;
    }
    stepped_groups_[y] |= (2U << (last / kGroup)) - (1U << (first / kGroup));
  }
}

void Coverage::sum_row(int y, bool hard_edges) {
  Span span{box_.right, box_.left};
  float area = 0;
  for (int x = box_.left / kGroup * kGroup; x < box_.right; x += kGroup) {
    float* values = &values_[y][x];
    if ((stepped_groups_[y] >> (x / kGroup) & 1) != 0) {
      for (int i = 0; i < kGroup; ++i) values[i] = coverage_of(area += steps_[y][x + i], hard_edges);
      std::fill_n(&steps_[y][x], kGroup, 0.0F);
    } else {
      std::fill_n(values, kGroup, coverage_of(area, hard_edges));
      if (values[0] == 0) continue;
    }
    span = {std::min(span.begin, x), x + kGroup};
  }
  for (int x = box_.right; x % kGroup != 0; ++x) values_[y][x] = 0;
  stepped_groups_[y] = 0;
  rows_[y] = {values_[y], 1, {std::max(span.begin, box_.left), std::min(span.end, box_.right)}};
}

}  // namespace sheer::layers
