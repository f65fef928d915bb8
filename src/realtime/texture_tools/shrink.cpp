#include "realtime/texture_tools/repairs.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "base/parallel.h"

namespace sheer::texture_tools {
namespace {

/// A line is cut into `from` cells, and into `to`. Calls `add(cell, share)` for each of the first under `index` of the
/// second.
template <class Add>
void for_overlaps(std::int64_t index, std::int64_t from, std::int64_t to, const Add& add) {
  const std::int64_t begin = index * from, end = begin + from;  // in units of 1/to of a cell
  const float unit = 1.0F / static_cast<float>(from);
  for (std::int64_t cell = begin / to; cell * to < end; ++cell) {
    add(static_cast<int>(cell), static_cast<float>(std::min(end, (cell + 1) * to) - std::max(begin, cell * to)) * unit);
  }
}

/// Sums what is missing from alpha as well as alpha, since the weights add up to 1 only nearly.
struct Mean {
  PremulRgba sum;
  float missing = 0;

  void add(const PremulRgba& pixel, float weight) {
    sum = {sum.r + weight * pixel.r, sum.g + weight * pixel.g, sum.b + weight * pixel.b, sum.a + weight * pixel.a};
    missing += 1 - pixel.a;
  }
  PremulRgba value() const { return {sum.r, sum.g, sum.b, missing == 0 ? 1 : std::min(sum.a, 1.0F)}; }
};

}  // namespace

Image shrink(const Image& image, const scene::PixelBox& region, int width, int height) {
  Image shrunk(width, height, image.space());
  const std::size_t rows_per_task = 1 + (std::int64_t{1} << 16) * height / region.height() / region.width();
  parallel_for(height, rows_per_task, [&](std::size_t begin, std::size_t end) {
    std::vector<Mean> columns(region.width());
    for (int y = static_cast<int>(begin); y < static_cast<int>(end); ++y) {
      std::ranges::fill(columns, Mean{});
      for_overlaps(y, region.height(), height, [&](int row, float weight) {
        const PremulRgba* pixels = &image.at(region.left, region.top + row);
        for (std::size_t x = 0; x < columns.size(); ++x) columns[x].add(pixels[x], weight);
      });
      for (int x = 0; x < width; ++x) {
        Mean mean;
        for_overlaps(x, region.width(), width,
                     [&](int column, float weight) { mean.add(columns[column].value(), weight); });
        shrunk.at(x, y) = mean.value();
      }
    }
  });
  return shrunk;
}

}  // namespace sheer::texture_tools
