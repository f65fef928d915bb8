#include "realtime/engine/thresholds.h"
#include <algorithm>
#include <cmath>

namespace sheer::engine {
namespace {

/// Bayer's pattern of 16x16.
float dither_threshold(unsigned x, unsigned y) {
  unsigned rank = 0;
  for (int bit = 0; bit < 4; ++bit) rank = rank << 2 | ((x ^ y) >> bit & 1U) << 1 | (y >> bit & 1U);
  return (static_cast<float>(rank) + 0.5F) / 256;
}

std::uint32_t scrambled(std::uint32_t bits) {
  bits = (bits ^ bits >> 16) * 0x85EBCA6BU;
  bits = (bits ^ bits >> 13) * 0xC2B2AE35U;
  return bits ^ bits >> 16;
}

/// From 0 to 1, and constant in each cube of side 2^-level.
float noise(const glm::vec3& position, float level, std::uint32_t seed) {
  // Off the round numbers, where flat faces lie and rounding would pick the cube.
  const glm::vec3 cube = glm::clamp(glm::floor(position * std::exp2(level) + 0.37F), -1e9F, 1e9F);
  std::uint32_t bits = scrambled(seed * 256 + static_cast<std::uint32_t>(level + 128));
  for (int axis = 0; axis < 3; ++axis)
    bits = scrambled(bits + static_cast<std::uint32_t>(static_cast<int>(cube[axis])));
  return static_cast<float>(bits >> 8) / (1 << 24);
}

/// Wyman and McGuire 2017, "Hashed Alpha Testing": noise on the object, at the two scales nearest to a pixel's.
float hashed_threshold(const glm::vec3& position, float pixel_size, std::uint32_t seed) {
  const float level = -std::log2(std::clamp(pixel_size, 1e-30F, 1e30F)), below = std::floor(level),
              share = level - below;
  const float x = std::lerp(noise(position, below, seed), noise(position, below + 1, seed), share);
  // A mix of two uniform numbers is not uniform, but its cumulative distribution is.
  const float a = std::max(std::min(share, 1 - share), 1e-6F);
  if (x < a) return x * x / (2 * a * (1 - a));
  return x < 1 - a ? (x - a / 2) / (1 - a) : 1 - (1 - x) * (1 - x) / (2 * a * (1 - a));
}

float hashed_threshold(const scene::Geometry& geometry, const raster::Fragments& fragments, int i, std::uint32_t seed) {
  const auto& [denominator, weight1, weight2, vertices] = fragments.triangles[fragments.triangle[i]].interpolants;
  const float x = fragments.x[i], y = fragments.y[i], scale = 1 / denominator.at(x, y);
  const glm::vec2 weights = glm::vec2(weight1.at(x, y), weight2.at(x, y)) * scale;
  if (!std::isfinite(weights.x + weights.y)) return 0.5F;
  const glm::vec3 origin = geometry.positions[vertices[0]];
  const glm::mat2x3 sides(geometry.positions[vertices[1]] - origin, geometry.positions[vertices[2]] - origin);
  const float across = glm::length(sides * (glm::vec2(weight1.dx, weight2.dx) - weights * denominator.dx));
  const float down = glm::length(sides * (glm::vec2(weight1.dy, weight2.dy) - weights * denominator.dy));
  return hashed_threshold(origin + sides * weights, std::max(across, down) * std::abs(scale) * fragments.side[i], seed);
}

}  // namespace

void apply_threshold(const DrawPass& step, const scene::Geometry& geometry, const raster::Fragments& fragments,
                     float shift, material::Colors& colors) {
  if (step.threshold == Threshold::fixed) return;
  static_assert(raster::kTileSide % 16 == 0, "the dither pattern is laid from the tile's corner");
  for (int i = 0; i < fragments.count; ++i) {
    // Each instance has a seed of its own, or copies of one mesh would all have their holes in the same places.
    const float threshold =
        shift + (step.threshold == Threshold::hashed
                     ? hashed_threshold(geometry, fragments, i, step.instance)
                     : dither_threshold(static_cast<unsigned>(fragments.x[i]), static_cast<unsigned>(fragments.y[i])));
    colors.a[i] = colors.a[i] > threshold - std::floor(threshold) ? 1 : 0;
  }
}

}  // namespace sheer::engine
