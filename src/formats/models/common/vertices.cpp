#include "formats/models/common/vertices.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "base/color.h"
#include "base/parallel.h"

namespace sheer::models {

glm::dvec3 origin_for(std::span<const glm::dvec3> positions) {
  constexpr double kFar = 256;  // times their size; nearer, floats still tell 65,536 steps across them
  // The bulk of a sample decides, since a survey in map coordinates often has a few strays at 0.
  constexpr std::size_t kSamples = 256, kStraysInOneOf = 8;
  std::array<std::vector<double>, 3> samples;
  const std::size_t count = std::min(positions.size(), kSamples);
  for (std::size_t i = 0; i < count; ++i) {
    const glm::dvec3& position = positions[i * positions.size() / count];
    for (int axis = 0; axis < 3 && std::isfinite(position.x + position.y + position.z); ++axis)
      samples[axis].push_back(position[axis]);
  }
  glm::dvec3 lower(0), upper(0);
  for (int axis = 0; axis < 3 && !samples[axis].empty(); ++axis) {
    std::ranges::sort(samples[axis]);
    const std::size_t strays = samples[axis].size() / kStraysInOneOf;
    lower[axis] = samples[axis][strays], upper[axis] = samples[axis].rbegin()[static_cast<std::ptrdiff_t>(strays)];
  }
  const glm::dvec3 middle = lower / 2.0 + upper / 2.0;
  return glm::length(middle) > kFar * glm::distance(lower, upper) ? middle : glm::dvec3(0);
}

float white_of(std::span<const glm::vec4> colors) {
  constexpr float kOvershoot = 2;  // of colours that were filtered
  float greatest = 0;
  for (const glm::vec4& color : colors) greatest = std::max({greatest, color.r, color.g, color.b});
  return greatest < kOvershoot ? 1 : greatest < kOvershoot * 255 ? 255 : 65535;
}

void decode_colors(std::span<glm::vec4> colors, float white, float opaque) {
  static const std::array<float, 256> of_byte = [] {
    std::array<float, 256> table{};
    for (int i = 0; i < 256; ++i) table[i] = linear_from_srgb(static_cast<float>(i) / 255);
    return table;
  }();
  const bool has_alpha = std::ranges::any_of(colors, [](const glm::vec4& color) { return color.a > 0; });
  parallel_for(colors.size(), 1 << 16, [&](std::size_t begin, std::size_t end) {
    for (glm::vec4& color : colors.subspan(begin, end - begin)) {
      if (color.r < 0) continue;
      for (int c = 0; c < 3; ++c) {
        const bool is_byte = white == 255 && color[c] >= 0 && color[c] <= 255 &&
                             color[c] == static_cast<float>(static_cast<int>(color[c]));
        color[c] = is_byte ? of_byte[static_cast<int>(color[c])] : linear_from_srgb(color[c] / white);
      }
      color.a = has_alpha ? color.a / opaque : 1;
    }
  });
}

}  // namespace sheer::models
