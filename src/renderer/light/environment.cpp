#include "renderer/light/environment.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <glm/common.hpp>
#include <limits>
#include <numbers>

#include "base/color.h"
#include "base/fail.h"
#include "renderer/light/prefilter.h"

namespace sheer::light {
namespace {

constexpr float kPi = std::numbers::pi_v<float>;

/// Swaps the map's middle with its corners, each from -1 to 1.
glm::vec2 fold(glm::vec2 p) { return {std::copysign(1 - std::abs(p.y), p.x), std::copysign(1 - std::abs(p.x), p.y)}; }

void read_row(const Bitmap& bitmap, int y, std::vector<glm::vec3>& row) {
  constexpr float kBrightest = 1e12F;  // so that sums stay finite
  std::visit(
      [&]<class Sample>(const std::vector<Sample>& samples) {
        for (int x = 0; x < bitmap.width; ++x) {
          for (int c = 0; c < 3; ++c) {
            const auto value = static_cast<float>(samples[4 * (static_cast<std::size_t>(y) * bitmap.width + x) + c]);
            if constexpr (std::is_same_v<Sample, float>) {
              row[x][c] = std::isfinite(value) ? std::clamp(value, 0.0F, kBrightest) : 0;
            } else {
              row[x][c] = linear_from_srgb(value / std::numeric_limits<Sample>::max());
            }
          }
        }
      },
      bitmap.samples);
}

/// Drops every pixel into its cell, so that even a sun of one pixel keeps its power. Pixels that are larger than the
/// cells are cut up first.
Sky sky_of(const Bitmap& bitmap) {
  if (bitmap.width <= 0 || bitmap.height <= 0) fail("an environment cannot be {}x{}", bitmap.width, bitmap.height);
  const int side = std::clamp(static_cast<int>(std::bit_ceil(static_cast<unsigned>(bitmap.height))), 32, 512);
  const int cuts_x = (4 * side - 1) / bitmap.width + 1, cuts_y = (2 * side - 1) / bitmap.height + 1;
  const int columns = bitmap.width * cuts_x, rows = bitmap.height * cuts_y;
  std::vector<glm::vec2> headings(columns);
  for (int x = 0; x < columns; ++x) {
    const float angle = ((static_cast<float>(x) + 0.5F) / static_cast<float>(columns) - 0.5F) * 2 * kPi;
    headings[x] = {std::cos(angle), std::sin(angle)};
  }
  std::vector<glm::vec4> sums(static_cast<std::size_t>(side) * side, glm::vec4(0));
  std::vector<glm::vec3> row(bitmap.width);
  for (int y = 0; y < rows; ++y) {
    if (y % cuts_y == 0) read_row(bitmap, y / cuts_y, row);
    const float angle = (static_cast<float>(y) + 0.5F) / static_cast<float>(rows) * kPi;
    const float radius = std::sin(angle), up = std::cos(angle);
    for (int x = 0; x < columns; ++x) {
      const glm::ivec2 cell(place_of({radius * headings[x].x, up, radius * headings[x].y}) * static_cast<float>(side));
      sums[std::min(cell.y, side - 1) * side + std::min(cell.x, side - 1)] += glm::vec4(row[x / cuts_x], 1) * radius;
    }
  }
  Sky sky{side, std::vector<glm::vec3>(sums.size())};
  for (std::size_t i = 0; i < sums.size(); ++i) {
    // The narrowest cells can slip between the pixels.
    sky.cells[i] = sums[i].w > 0 ? glm::vec3(sums[i]) / sums[i].w : sky.cells[i > 0 ? i - 1 : 0];
  }
  return sky;
}

/// Each point is the mean of the four cells around it. Past an edge, the map goes on with that edge reversed.
void fill_mirror_level(const Sky& sky, glm::vec4* points) {
  const int last = sky.side - 1;
  const auto cell = [&](int x, int y) {
    if (x < 0 || x > last) x = std::clamp(x, 0, last), y = last - y;
    if (y < 0 || y > last) y = std::clamp(y, 0, last), x = last - x;
    return sky.cells[y * sky.side + x];
  };
  for (int y = 0; y <= sky.side; ++y) {
    for (int x = 0; x <= sky.side; ++x) {
      *points++ = {(cell(x - 1, y - 1) + cell(x, y - 1) + cell(x - 1, y) + cell(x, y)) * 0.25F, 0};
    }
  }
}

Environment::Cell pack_cell(const std::array<glm::vec3, 4>& corners) {
  const glm::vec3 most = glm::max(glm::max(corners[0], corners[1]), glm::max(corners[2], corners[3]));
  // The unit is the least power of two at which the brightest number rounds to less than 1024.
  const float brightest = std::clamp(std::max({most.r, most.g, most.b}) * (1024 / 1023.0F), 1e-20F, 1e30F);
  const std::uint32_t exponent = (std::bit_cast<std::uint32_t>(brightest) >> 23) - 9;
  const auto per_unit = std::bit_cast<float>((254 - exponent) << 23);
  Environment::Cell cell;
  for (int i = 0; i < 4; ++i) {
    const glm::uvec3 units(glm::min(corners[i] * per_unit + 0.5F, 1023.0F));
    cell[i] = units.r | units.g << 10 | units.b << 20 | exponent >> 2 * i << 30;
  }
  return cell;
}

}  // namespace

glm::vec2 place_of(glm::vec3 direction) {
  const glm::vec2 p =
      glm::vec2(direction.x, direction.z) / (std::abs(direction.x) + std::abs(direction.y) + std::abs(direction.z));
  return (direction.y < 0 ? fold(p) : p) * 0.5F + 0.5F;
}

glm::vec3 Environment::radiance(glm::vec3 direction, int level) const {
  const int side = levels_[level].side;
  const glm::vec2 place =
      glm::min(glm::vec2(1), glm::max(glm::vec2(0), place_of(direction))) * static_cast<float>(side);
  const glm::ivec2 cell = glm::min(glm::ivec2(place), side - 1);
  const glm::vec2 share = place - glm::vec2(cell);
  const glm::vec4 *top = &points_[levels_[level].first_point + cell.y * (side + 1) + cell.x], *bottom = top + side + 1;
  return glm::mix(glm::mix(top[0], top[1], share.x), glm::mix(bottom[0], bottom[1], share.x), share.y);
}

glm::vec3 octahedron_at(glm::vec2 place) {
  glm::vec2 p = place * 2.0F - 1.0F;
  const float up = 1 - std::abs(p.x) - std::abs(p.y);
  if (up < 0) p = fold(p);
  return {p.x, up, p.y};
}

Environment::Environment(const Bitmap& equirectangular) : Environment(sky_of(equirectangular)) {}

Environment::Environment(glm::vec3 ambient) : Environment(Sky{32, std::vector(std::size_t{32} * 32, ambient)}) {
  ambient_ = ambient;
}

Environment::Environment(const Sky& sky) {
  constexpr std::array kFinestSides{512, 128, 64, 32, 32, 32};
  int total = 0;
  for (int n = 0; n < kLevelCount; ++n) {
    const int side = std::clamp(sky.side >> n, 16, kFinestSides[n]);
    levels_[n] = {n == 0 ? sky.side : side, total};
    total += (levels_[n].side + 1) * (levels_[n].side + 1);
  }
  points_.resize(total);
  fill_mirror_level(sky, points_.data());
  const SkyTree tree(sky);
  for (int n = 1; n < kLevelCount; ++n) {
    prefilter(tree, static_cast<float>(n) / (kLevelCount - 1), levels_[n].side, &points_[levels_[n].first_point]);
  }
  cells_.reserve(total);
  for (int n = 0; n < kLevelCount; ++n) {
    const std::size_t side = levels_[n].side;
    level_sides_[n] = static_cast<float>(side), first_cells_[n] = static_cast<float>(cells_.size());
    for (std::size_t y = 0; y < side; ++y) {
      const glm::vec4 *top = &points_[levels_[n].first_point + y * (side + 1)], *bottom = top + side + 1;
      for (std::size_t x = 0; x < side; ++x)
        cells_.push_back(pack_cell({top[x], top[x + 1], bottom[x], bottom[x + 1]}));
    }
  }
}

}  // namespace sheer::light
