// The two passes of a separable distance transform (Felzenszwalb and Huttenlocher), which keep where the nearest
// texel is in place of how far. Each is linear in the size, however wide the gaps.

#include "realtime/texture_tools/repairs.h"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <vector>

#include "base/memory.h"
#include "base/parallel.h"

namespace sheer::texture_tools {
namespace {

/// A row so far above the picture that any real one is nearer.
constexpr std::int32_t kNone = -(1 << 30);

/// For each texel, the row of the nearest visible one in its column. Goes row by row, for the cache's sake.
template <class Sample>
void find_nearest_rows(const Sample* samples, std::size_t width, int height, std::int32_t* nearest) {
  parallel_for(width, 1024, [=](std::size_t begin, std::size_t end) {
    for (int y = 0; y < height; ++y) {
      for (std::size_t i = y * width + begin; i < y * width + end; ++i) {
        nearest[i] = samples[4 * i + 3] != 0 ? y : y > 0 ? nearest[i - width] : kNone;
      }
    }
    for (int y = height - 2; y >= 0; --y) {
      for (std::size_t i = y * width + begin; i < y * width + end; ++i) {
        const std::int32_t below = nearest[i + width];
        nearest[i] = std::abs(below - y) < y - nearest[i] ? below : nearest[i];
      }
    }
  });
}

/// A column whose nearest texel is the nearest of all, from x = `from` until the next candidate takes over.
struct Candidate {
  int column = 0;
  std::int64_t offset = 0;  // its squared distance from (x, y) is x * x - 2 * x * column + offset
  std::int64_t from = 0;
};

void find_candidates(const std::int32_t* nearest_rows, int width, int y, std::vector<Candidate>& candidates) {
  candidates.clear();
  for (int column = 0; column < width; ++column) {
    if (nearest_rows[column] == kNone) continue;
    const std::int64_t rise = nearest_rows[column] - y;
    Candidate next{column, std::int64_t{column} * column + rise * rise, 0};
    for (; !candidates.empty(); candidates.pop_back()) {
      const Candidate& last = candidates.back();
      const std::int64_t gap = next.offset - last.offset, slope = 2 * std::int64_t{column - last.column};
      if (gap < slope * last.from) continue;
      next.from = gap / slope + 1;
      break;
    }
    if (next.from < width) candidates.push_back(next);
  }
}

template <class Sample>
void bleed_samples(Sample* samples, int width, int height) {
  const std::size_t stride = width;
  const std::unique_ptr<std::int32_t, decltype(&release_block)> nearest(
      static_cast<std::int32_t*>(allocate_zeroed(stride * height * sizeof(std::int32_t))), release_block);
  find_nearest_rows(samples, stride, height, nearest.get());
  // Threads write only clear texels and read the colour only of visible ones, so this can work in place.
  parallel_for(height, 16, [&](std::size_t begin, std::size_t end) {
    std::vector<Candidate> candidates;
    for (std::size_t y = begin; y < end; ++y) {
      const std::int32_t* rows = nearest.get() + y * stride;
      find_candidates(rows, width, static_cast<int>(y), candidates);
      for (std::int64_t x = width - 1; !candidates.empty(); candidates.pop_back()) {
        const Candidate& candidate = candidates.back();
        const Sample* color = samples + 4 * (rows[candidate.column] * stride + candidate.column);
        for (; x >= candidate.from; --x) {
          Sample* texel = samples + 4 * (y * stride + x);
          if (texel[3] == 0) texel[0] = color[0], texel[1] = color[1], texel[2] = color[2];
        }
      }
    }
  });
}

}  // namespace

void bleed(Bitmap& bitmap) {
  std::visit([&](auto& samples) { bleed_samples(samples.data(), bitmap.width, bitmap.height); }, bitmap.samples);
}

}  // namespace sheer::texture_tools
