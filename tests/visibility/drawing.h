#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "renderer/frame/paint.h"
#include "support/pixel_view.h"
#include "support/targets.h"

namespace sheer::test {

using Method = visibility::Method;
using Path = visibility::FastPath;

inline void append(scene::Geometry& whole, const scene::Geometry& part, glm::vec4 color) {
  for (const std::uint32_t index : part.indices) whole.indices.push_back(index + whole.positions.size());
  whole.positions.insert(whole.positions.end(), part.positions.begin(), part.positions.end());
  whole.colors.resize(whole.positions.size(), color);
}

inline scene::Material blended(glm::vec4 color = glm::vec4(1)) {
  scene::Material material = paint(color);
  material.alpha_mode = AlphaMode::blend;
  return material;
}

inline Image draw(const geometry::View& view, visibility::ABuffer& a_buffer, PremulRgba background = {},
                  const light::Lighting& lighting = {}) {
  Image image(view.width, view.height);
  Cache cache;
  Stopwatch stopwatch;
  shade::Shader shader(view, lighting, material::Output::layer, cache);
  frame::paint(a_buffer, view, shader, cache, background, image, stopwatch);
  return image;
}

inline Image draw(const geometry::View& view, Method method = Method::fast, PremulRgba background = {}) {
  visibility::ABuffer a_buffer(method);
  return draw(view, a_buffer, background);
}

/// Without that, a comparison would say nothing about them.
inline void expect_paths(const visibility::ABuffer& a_buffer, std::initializer_list<Path> paths) {
  for (const Path path : paths)
    EXPECT_GT(a_buffer.path_counts()[path], 0) << "fast path " << static_cast<int>(path) << " did not run";
}

/// By the fast method, which must have taken each of `paths`.
inline Image draw_through(std::initializer_list<Path> paths, const geometry::View& view) {
  visibility::ABuffer a_buffer;
  Image image = draw(view, a_buffer);
  expect_paths(a_buffer, paths);
  return image;
}

/// How far the share of a pixel's samples beside an upright or level edge may be from its area. The columns of samples
/// are 1/16 apart, and the grid's turn of 1/32 radian spreads each over half of that. So the share climbs by 1/16 over
/// 1/32 of a pixel, and then stays level as far: it is at most (1/16 - 1/32) / 2 ahead of the area, or behind.
inline constexpr double kAxisError = 1.0 / 64;

/// From `left` to `right` and from far above the view to far below it, at the given distances.
inline scene::Geometry band(float left, float right, float left_distance, float right_distance) {
  return sheet(1, [&](float u, float v) {
    return glm::vec3(std::lerp(left, right, u), v * 200 - 100, std::lerp(left_distance, right_distance, u));
  });
}

inline scene::Geometry wide_pane(float distance) { return band(-100, 100, distance, distance); }

/// In the worst channel, in 255ths.
inline float difference(PremulRgba a, PremulRgba b) {
  const float largest = std::max({std::abs(a.r - b.r), std::abs(a.g - b.g), std::abs(a.b - b.b), std::abs(a.a - b.a)});
  return std::isfinite(a.r + a.g + a.b + a.a) ? 255 * largest : INFINITY;
}

inline float worst_difference(const Image& image, PremulRgba everywhere) {
  float worst = 0;
  for (const PremulRgba& pixel : image.pixels()) worst = std::max(worst, difference(pixel, everywhere));
  return worst;
}

inline float worst_difference(const Image& a, const Image& b) {
  float worst = 0;
  for (size_t i = 0; i < a.pixels().size(); ++i) worst = std::max(worst, difference(a.pixels()[i], b.pixels()[i]));
  return worst;
}

inline double mean_alpha(const Image& image) {
  double sum = 0;
  for (const PremulRgba& pixel : image.pixels()) sum += pixel.a;
  return sum / static_cast<double>(image.pixels().size());
}

}  // namespace sheer::test
