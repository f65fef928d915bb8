#include "formats/models/common/maps.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/vec4.hpp>
#include <limits>
#include <type_traits>

#include "base/color.h"
#include "base/parallel.h"

namespace sheer::models {
namespace {

template <class Sample>
constexpr Sample kFull = std::is_integral_v<Sample> ? std::numeric_limits<Sample>::max() : 1;

std::size_t texel_count(const Bitmap& bitmap) { return static_cast<std::size_t>(bitmap.width) * bitmap.height; }

/// From 0 to 1, as an 8-bit file would hold it.
glm::vec4 texel(const Bitmap& bitmap, std::size_t index) {
  return std::visit(
      [&]<class Sample>(const std::vector<Sample>& samples) {
        const Sample* at = &samples[4 * index];
        glm::vec4 value = glm::vec4(at[0], at[1], at[2], at[3]) / static_cast<float>(kFull<Sample>);
        if constexpr (std::is_floating_point_v<Sample>) {
          for (int i = 0; i < 4; ++i) value[i] = value[i] > 0 ? std::min(value[i], 1.0F) : 0;
          for (int i = 0; i < 3; ++i) value[i] = srgb_from_linear(value[i]);
        }
        return value;
      },
      bitmap.samples);
}

/// What `bitmap`, stretched to the size of `grid`, has at that texel.
glm::vec4 stretched(const Bitmap& bitmap, const Bitmap& grid, int x, int y) {
  const auto at = [&](int column, int row) {
    return texel(bitmap, static_cast<std::size_t>(std::min(row, bitmap.height - 1)) * bitmap.width +
                             std::min(column, bitmap.width - 1));
  };
  if (bitmap.width == grid.width && bitmap.height == grid.height) return at(x, y);
  const double u = std::max(0.0, (x + 0.5) * bitmap.width / grid.width - 0.5);
  const double v = std::max(0.0, (y + 0.5) * bitmap.height / grid.height - 0.5);
  const int left = static_cast<int>(u), top = static_cast<int>(v);
  const auto along = [&](int row) { return glm::mix(at(left, row), at(left + 1, row), static_cast<float>(u - left)); };
  return glm::mix(along(top), along(top + 1), static_cast<float>(v - top));
}

}  // namespace

glm::vec4 texel_at(const Bitmap& bitmap, int x, int y) {
  return texel(bitmap, static_cast<std::size_t>(y) * bitmap.width + x);
}

bool looks_like_normal_map(const Bitmap& bitmap) {
  constexpr std::size_t kSamples = 1009;
  glm::vec4 mean(0);
  for (std::size_t i = 0; i < kSamples; ++i)
    mean += texel(bitmap, i * texel_count(bitmap) / kSamples) / float{kSamples};
  return std::abs(mean.r - 0.5F) < 0.15F && std::abs(mean.g - 0.5F) < 0.15F && mean.b > 0.75F;
}

glm::ivec2 joined_size(const Bitmap* first, const Bitmap* second) {
  const auto size = [](const Bitmap* map) {
    return map != nullptr ? glm::ivec2(map->width, map->height) : glm::ivec2(1);
  };
  return glm::max(size(first), size(second));
}

Bitmap join_maps(const Bitmap* first, const Bitmap* second, const JoinTexels& join) {
  constexpr std::size_t kRowsPerTask = 32;
  Bitmap result;
  result.width = joined_size(first, second).x, result.height = joined_size(first, second).y;
  std::vector<std::uint8_t> samples(4 * texel_count(result));

  parallel_for(result.height, kRowsPerTask, [&](std::size_t begin, std::size_t end) {
    std::uint8_t* out = &samples[4 * begin * result.width];
    for (int y = static_cast<int>(begin); y < static_cast<int>(end); ++y) {
      for (int x = 0; x < result.width; ++x) {
        const auto at = [&](const Bitmap* map) {
          return map != nullptr ? stretched(*map, result, x, y) : glm::vec4(1);
        };
        const glm::vec4 value = join(at(first), at(second));
        for (int i = 0; i < 4; ++i) *out++ = static_cast<std::uint8_t>(std::lrint(255 * value[i]));
      }
    }
  });
  result.samples = std::move(samples);
  return result;
}

}  // namespace sheer::models
