#include "realtime/layers/placement.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sheer::layers {

Placement::Placement(const Layer& layer, Size natural) {
  extent_ = layer.size ? Point{(*layer.size)[0], (*layer.size)[1]} : Point{1.0 * natural.width, 1.0 * natural.height};
  if (!layer.polygon.empty()) {
    const auto [left, right] = std::ranges::minmax(layer.polygon, {}, [](const Vec2& point) { return point[0]; });
    const auto [top, bottom] = std::ranges::minmax(layer.polygon, {}, [](const Vec2& point) { return point[1]; });
    lower_ = {left[0], top[1]};
    extent_ = {right[0] - lower_.x, bottom[1] - lower_.y};
  }
  const Point scale{std::abs(layer.scale[0]), std::abs(layer.scale[1])};
  mirror_ = {std::copysign(1.0, layer.scale[0]), std::copysign(1.0, layer.scale[1])};
  width_ = extent_.x * scale.x;
  height_ = extent_.y * scale.y;

  const double degrees = std::fmod(double{layer.rotation_degrees}, 360);
  cos_ = std::cos(degrees * std::numbers::pi / 180);
  sin_ = std::sin(degrees * std::numbers::pi / 180);
  if (std::fmod(degrees, 90) == 0) cos_ = std::round(cos_), sin_ = std::round(sin_);

  if (layer.anchor) {
    const Point reach{(0.5 - (*layer.anchor)[0]) * width_, (0.5 - (*layer.anchor)[1]) * height_};
    centre_ = {layer.at[0] + cos_ * reach.x - sin_ * reach.y, layer.at[1] + sin_ * reach.x + cos_ * reach.y};
  } else {
    centre_ = {layer.at[0] + lower_.x * scale.x + width_ / 2, layer.at[1] + lower_.y * scale.y + height_ / 2};
  }
}

Point Placement::place(Point share) const {
  const double x = (share.x - 0.5) * width_ * mirror_.x, y = (share.y - 0.5) * height_ * mirror_.y;
  return {centre_.x + cos_ * x - sin_ * y, centre_.y + sin_ * x + cos_ * y};
}

std::vector<Point> Placement::outline(const std::vector<Vec2>& polygon) const {
  if (polygon.empty()) return {place({0, 0}), place({1, 0}), place({1, 1}), place({0, 1})};
  std::vector<Point> points;
  points.reserve(polygon.size());
  for (const auto& [x, y] : polygon) points.push_back(place({(x - lower_.x) / extent_.x, (y - lower_.y) / extent_.y}));
  return points;
}

std::array<double, 6> Placement::texel_from_pixel(const PixelBox& region) const {
  const double across = mirror_.x * region.width() / width_, down = mirror_.y * region.height() / height_;
  std::array<double, 6> m{across * cos_, across * sin_, 0, -down * sin_, down * cos_, 0};
  m[2] = region.left + region.width() / 2.0 - m[0] * centre_.x - m[1] * centre_.y;
  m[5] = region.top + region.height() / 2.0 - m[3] * centre_.x - m[4] * centre_.y;
  return m;
}

}  // namespace sheer::layers
