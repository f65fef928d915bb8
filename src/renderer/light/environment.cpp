#include "renderer/light/environment.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <glm/common.hpp>
#include <limits>
#include <numbers>

#include "base/color.h"
#include "base/fail.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "renderer/light/prefilter.h"

namespace sheer::light {
namespace {

constexpr float kPi = std::numbers::pi_v<float>;

/// Swaps the map's middle with its corners, each from -1 to 1.
glm::vec2 fold(glm::vec2 p) { return {std::copysign(1 - std::abs(p.y), p.x), std::copysign(1 - std::abs(p.x), p.y)}; }

void read_row(const Bitmap& bitmap, int y, int first, int last, std::vector<glm::vec3>& row) {
  constexpr float kBrightest = 1e12F;  // so that sums stay finite
  std::visit(
      [&]<class Sample>(const std::vector<Sample>& samples) {
        for (int x = first; x <= last; ++x) {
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
  std::vector<glm::vec4> sums = prefaulted_zeros<glm::vec4>(static_cast<std::size_t>(side) * side);
  // Each quarter of the headings falls in its own quarter of the map, so the four can be summed at the same time.
  parallel_for(4, 1, [&](std::size_t task, std::size_t) {
    const auto quarter = static_cast<int>(task);
    const int first = (quarter * columns + 2) / 4, count = ((quarter + 1) * columns + 2) / 4 - first;
    const glm::ivec2 sign(quarter == 1 || quarter == 2 ? 1 : -1, quarter < 2 ? -1 : 1);
    std::vector<float> along_x(count), along_z(count);
    std::vector<int> pixels(count), cells(count);
    for (int i = 0; i < count; ++i) {
      const float angle = (static_cast<float>(first + i) + 0.5F) / static_cast<float>(columns) * 2 * kPi;
      along_x[i] = std::abs(std::cos(angle)), along_z[i] = std::abs(std::sin(angle));
      pixels[i] = (first + i) / cuts_x;
    }
    const int half = side / 2, middle = (half - (sign.y < 0 ? 1 : 0)) * side + half - (sign.x < 0 ? 1 : 0);
    std::vector<glm::vec3> row(bitmap.width);
    for (int y = 0; y < rows; ++y) {
      if (y % cuts_y == 0) read_row(bitmap, y / cuts_y, pixels.front(), pixels.back(), row);
      const float angle = (static_cast<float>(y) + 0.5F) / static_cast<float>(rows) * kPi;
      const float radius = std::sin(angle), up = std::cos(angle), below = std::max(-up, 0.0F);
      // This is `place_of`, in cells from the map's middle, in a form that the compiler can put in vectors.
      for (int i = 0; i < count; ++i) {
        const float x = radius * along_x[i], z = radius * along_z[i];
        const float scale = (static_cast<float>(half) - 1e-3F) / (x + std::abs(up) + z);
        cells[i] = middle + static_cast<int>((z + below) * scale) * sign.y * side +
                   static_cast<int>((x + below) * scale) * sign.x;
      }
      for (int i = 0; i < count; ++i) sums[cells[i]] += glm::vec4(row[pixels[i]], 1) * radius;
    }
  });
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
  points_ = prefaulted_zeros<glm::vec4>(total);
  fill_mirror_level(sky, points_.data());
  // An even light needs no blur, and a program may change its ambient light for every frame.
  if (std::ranges::all_of(sky.cells, [&](const glm::vec3& cell) { return cell == sky.cells[0]; })) {
    std::fill(points_.begin() + levels_[1].first_point, points_.end(), glm::vec4(sky.cells[0], 0));
  } else {
    const SkyTree tree(sky);
    for (int n = 1; n < kLevelCount; ++n)
      prefilter(tree, static_cast<float>(n) / (kLevelCount - 1), levels_[n].side, &points_[levels_[n].first_point]);
  }
  cells_ = prefaulted_zeros<Cell>(total);
  for (std::size_t n = 0, first = 0; n < kLevelCount; ++n) {
    const std::size_t side = levels_[n].side;
    level_sides_[n] = static_cast<float>(side), first_cells_[n] = static_cast<float>(first);
    parallel_for(side, 32, [&](std::size_t begin, std::size_t end) {
      for (std::size_t y = begin; y < end; ++y) {
        const glm::vec4 *top = &points_[levels_[n].first_point + y * (side + 1)], *bottom = top + side + 1;
        for (std::size_t x = 0; x < side; ++x)
          cells_[first + y * side + x] = pack_cell({top[x], top[x + 1], bottom[x], bottom[x + 1]});
      }
    });
    first += side * side;
  }
}

}  // namespace sheer::light
