#include "renderer/frame/backdrop.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <glm/vec4.hpp>

#include "base/image_convert.h"
#include "base/parallel.h"

namespace sheer::frame {
namespace {

/// Scales each row by a tent filter, to `width` pixels that are `step` apart in the source, and turns rows into
/// columns. So two calls scale both ways.
Image scaled_and_transposed(const Image& source, int width, double step) {
  Image scaled(source.height(), width, source.space());
  const double radius = std::max(step, 1.0);
  parallel_for(width, 8, [&](std::size_t begin, std::size_t end) {
    for (auto x = static_cast<int>(begin); x < static_cast<int>(end); ++x) {
      const double middle = (source.width() - 1) / 2.0 + (x - (width - 1) / 2.0) * step;
      const int first = std::max(static_cast<int>(std::ceil(middle - radius)), 0);
      const int last = std::min(static_cast<int>(middle + radius), source.width() - 1);
      for (int y = 0; y < source.height(); ++y) {
        glm::vec4 sum(0);
        float total = 0;
        for (int i = first; i <= last; ++i) {
          const auto weight = static_cast<float>(radius - std::abs(i - middle));
          sum += weight * std::bit_cast<glm::vec4>(source.at(i, y)), total += weight;
        }
        scaled.at(y, x) = std::bit_cast<PremulRgba>(sum / total);
      }
    }
  });
  return scaled;
}

}  // namespace

Image backdrop_of(const Pixels& photograph, Size size, ColorSpace space) {
  check_samples(photograph);
  if (photograph.width == 0 || photograph.height == 0) fail("the background has no pixels");
  const auto* floats = std::get_if<std::vector<float>>(&photograph.samples);
  if (floats != nullptr && !std::ranges::all_of(*floats, [](float sample) { return std::isfinite(sample); }))
    fail("the background has a pixel that is not finite");
  Image image = image_from_bitmap(photograph, space);
  if (size == Size{image.width(), image.height()}) return image;
  const double step =
      std::min(static_cast<double>(image.width()) / size.width, static_cast<double>(image.height()) / size.height);
  return scaled_and_transposed(scaled_and_transposed(image, size.width, step), size.height, step);
}

void lay_over(const Image& backdrop, Image& picture) {
  parallel_for(picture.pixels().size(), 1 << 15, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const auto front = std::bit_cast<glm::vec4>(picture.pixels()[i]);
      picture.pixels()[i] =
          std::bit_cast<PremulRgba>(front + (1 - front.a) * std::bit_cast<glm::vec4>(backdrop.pixels()[i]));
    }
  });
}

}  // namespace sheer::frame
