#include "renderer/geometry/ground.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <vector>

namespace sheer::geometry {

GroundPlane::GroundPlane(const glm::dmat3& axes, const Box& box)
    : world_from_ground(axes),
      half_size(glm::dvec2(box.upper.x - box.lower.x, box.upper.z - box.lower.z) / 2.0),
      height(box.upper.y - box.lower.y),
      margin(std::max(0.3 * (height + std::max(half_size.x, half_size.y)), 1e-30)) {
  // A little below, so that a flat underside does not lie in the floor.
  world_from_ground[3] = glm::dvec4(axes * glm::dvec3(box.center().x, box.lower.y - 1e-3 * margin, box.center().z), 1);
}

void ShadowMap::average(glm::dvec2 widths) {
  for (int axis = 0; axis < 2; ++axis) {
    if (!(widths[axis] > 1)) continue;
    const std::size_t step = axis == 0 ? 1 : side_;
    parallel_for(side_, 64, [&](std::size_t begin, std::size_t end) {
      std::vector<glm::vec3> sums(side_ + 2, glm::vec3(0));
      const auto sum_to = [&](double place) {
        place = std::clamp<double>(place, 0, side_);
        const auto whole = static_cast<int>(place);
        return glm::mix(sums[whole], sums[whole + 1], static_cast<float>(place - whole));
      };
      for (std::size_t line = begin; line < end; ++line) {
        glm::vec3* cells = &cells_[line * side_ / step];
        for (int i = 0; i < side_; ++i) sums[i + 1] = sums[i] + cells[i * step];
        for (int i = 0; i < side_; ++i)
          cells[i * step] = (sum_to(i + 0.5 + widths[axis] / 2) - sum_to(i + 0.5 - widths[axis] / 2)) /
                            static_cast<float>(widths[axis]);
      }
    });
  }
}

void ShadowMap::blur(double deviation) {
  for (int pass = 0; pass < 3; ++pass) average(deviation * side_ / plane_.reach());
}

void ShadowMap::fade(float opacity) {
  for (int y = 0; y < side_; ++y) {
    for (int x = 0; x < side_; ++x) {
      const double outside = glm::length(glm::max(glm::abs(centre_of(x, y)) - plane_.half_size, 0.0)) / plane_.margin;
      glm::vec3& cell = cells_[static_cast<std::size_t>(y) * side_ + x];
      cell = glm::clamp(cell, 0.0F, 1.0F) * (opacity * static_cast<float>(1 - glm::smoothstep(0.0, 0.97, outside)));
    }
  }
}

glm::vec3 ShadowMap::at(glm::dvec2 place) const {
  const glm::vec2 grid = (place / plane_.reach() + 1.0) * (side_ / 2.0) - 0.5;
  if (!(grid.x >= 0 && grid.y >= 0 && std::max(grid.x, grid.y) < static_cast<float>(side_ - 1))) return glm::vec3(0);
  const glm::ivec2 cell(grid);
  const glm::vec2 share = grid - glm::vec2(cell);
  const glm::vec3 *top = &cells_[cell.y * side_ + cell.x], *bottom = top + side_;
  return glm::mix(glm::mix(top[0], top[1], share.x), glm::mix(bottom[0], bottom[1], share.x), share.y);
}

glm::vec3 ShadowMap::along(const glm::dvec3& origin, const glm::dvec3& direction) const {
  const glm::dvec3 heading = glm::dmat3(ground_from_world_) * direction;
  if (heading.y >= 0) return glm::vec3(0);
  const glm::dvec3 start = ground_from_world_ * glm::dvec4(origin, 1), end = start - heading * (start.y / heading.y);
  return at({end.x, end.z});
}

}  // namespace sheer::geometry
