#include "renderer/trace/grain_filter.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/parallel.h"

namespace sheer::trace {
namespace {

constexpr int kReach = 3, kFilterTile = 32;

/// What the filter knows of one pixel.
struct Guide {
  glm::vec3 light{0}, backdrop{0};  // for each unit of albedo
  glm::vec4 value{0};               // as `perceived_light` gives it
  glm::vec3 normal{0};
  float variance = 0;  // of `value`
  float weight = 0;    // 0 where nothing is traced
};

class Guides {
 public:
  Guides(int width, int height, float exposure, const std::vector<PixelLight>& pixels)
      : width_(width), height_(height), all_(pixels.size()) {
    parallel_for(pixels.size(), 4096, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        const PixelLight& pixel = pixels[i];
        if (!(smallest(pixel.albedo) > 0)) continue;
        all_[i] = {pixel.light / pixel.albedo,
                   pixel.backdrop / pixel.albedo,
                   perceived_light(pixel.light * exposure, pixel.backdrop, pixel),
                   pixel.normal / mean(pixel.weight),
                   0,
                   mean(pixel.weight)};
        // One pixel's two halves say little about its noise, so its neighbours have a say. Where even nine agree by
        // chance, a speck would be left, so the wider ring sets a floor. So do its own halves, which tell a firefly.
        const int x = static_cast<int>(i % width), y = static_cast<int>(i / width);
        glm::vec2 near(0), wide(0);
        for (int dy = -2; dy <= 2; ++dy) {
          for (int dx = -2; dx <= 2; ++dx) {
            const PixelLight& other = pixels[index_of(x + dx, y + dy)];
            const glm::vec2 term = glm::vec2(other.variance, 1) * mean(other.weight);
            wide += term;
            if (std::max(std::abs(dx), std::abs(dy)) < 2) near += term;
          }
        }
        all_[i].variance = std::max({pixel.variance, near[0] / near[1], wide[0] / wide[1]});
      }
    });
  }

  std::size_t index_of(int x, int y) const {
    return static_cast<std::size_t>(std::clamp(y, 0, height_ - 1)) * width_ + std::clamp(x, 0, width_ - 1);
  }
  const Guide& at(int x, int y) const { return all_[index_of(x, y)]; }

 private:
  int width_, height_;
  std::vector<Guide> all_;
};

/// How much more two pixels differ than their noise explains, in units of that noise.
float excess_difference(const Guide& a, const Guide& b) {
  constexpr float kTolerance = 0.5F, kLargest = 40;
  if (a.weight == 0 || b.weight == 0) return 0;
  return std::min((squared_difference(a.value, b.value) - a.variance - std::min(a.variance, b.variance)) /
                      (1e-7F + kTolerance * (a.variance + b.variance)),
                  kLargest);
}

void filter_tile(const Guides& guides, glm::ivec2 corner, glm::ivec2 size, std::vector<PixelLight>& pixels) {
  constexpr int kSide = kFilterTile + 2;
  struct Sum {
    glm::vec3 light{0}, backdrop{0};
    float weight = 0;
  };
  std::vector<Sum> sums(static_cast<std::size_t>(size.x) * size.y);
  std::array<std::array<float, kSide>, kSide> differences{};
  for (int dy = -kReach; dy <= kReach; ++dy) {
    for (int dx = -kReach; dx <= kReach; ++dx) {
      if (dx * dx + dy * dy > kReach * kReach + 1) continue;
      for (int y = 0; y < size.y + 2; ++y) {
        for (int x = 0; x < size.x + 2; ++x)
          differences[y][x] = excess_difference(guides.at(corner.x + x - 1, corner.y + y - 1),
                                                guides.at(corner.x + x - 1 + dx, corner.y + y - 1 + dy));
      }
      for (int y = 0; y < size.y; ++y) {
        for (int x = 0; x < size.x; ++x) {
          const Guide &own = guides.at(corner.x + x, corner.y + y),
                      &other = guides.at(corner.x + x + dx, corner.y + y + dy);
          if (own.weight == 0 || other.weight == 0) continue;
          float patch = 0;
          for (int row = y; row < y + 3; ++row)
            patch += differences[row][x] + differences[row][x + 1] + differences[row][x + 2];
          const glm::vec3 turn = own.normal - other.normal;
          // The pixel's own difference counts in full, so that a detail of one pixel survives in an even patch.
          const float distance =
              std::max({patch / 9, differences[y + 1][x + 1] / 4 - 1, 0.0F}) + 20 * glm::dot(turn, turn);
          if (!(distance < 6)) continue;
          const float weight = std::exp(-distance) * other.weight;
          Sum& sum = sums[y * size.x + x];
          sum = {sum.light + other.light * weight, sum.backdrop + other.backdrop * weight, sum.weight + weight};
        }
      }
    }
  }
  for (int i = 0; i < size.x * size.y; ++i) {
    if (!(sums[i].weight > 0)) continue;
    PixelLight& pixel = pixels[guides.index_of(corner.x + i % size.x, corner.y + i / size.x)];
    pixel.light = sums[i].light * pixel.albedo / sums[i].weight;
    pixel.backdrop = glm::min(sums[i].backdrop * pixel.albedo / sums[i].weight, pixel.weight);
  }
}

}  // namespace

void filter_grain(int width, int height, float exposure, std::vector<PixelLight>& pixels) {
  const Guides guides(width, height, exposure, pixels);
  const glm::ivec2 size(width, height), tiles = (size + kFilterTile - 1) / kFilterTile;
  parallel_for(static_cast<std::size_t>(tiles.x) * tiles.y, 1, [&](std::size_t i, std::size_t) {
    const glm::ivec2 corner = glm::ivec2(i % tiles.x, i / tiles.x) * kFilterTile;
    filter_tile(guides, corner, glm::min(size - corner, kFilterTile), pixels);
  });
}

}  // namespace sheer::trace
