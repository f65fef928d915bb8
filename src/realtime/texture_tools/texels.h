#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "base/bitmap.h"
#include "base/parallel.h"
#include "sheer/color.h"

/// The repairs take and give bitmaps of 8-bit or 16-bit samples, never floats.
namespace sheer::texture_tools {

/// Between an integer sample and a number from 0 to 1, for one bit depth and one blending space.
class SampleCodec {
 public:
  SampleCodec(int bit_depth, ColorSpace space);

  int largest() const { return static_cast<int>(colors_.size()) - 1; }
  float alpha(int sample) const { return static_cast<float>(sample) / static_cast<float>(largest()); }
  float color(int sample) const { return colors_[sample]; }
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is never negative
  int alpha_sample(float alpha) const { return static_cast<int>(std::clamp(alpha, 0.0F, 1.0F) * largest() + 0.5); }
  int color_sample(float color) const;

 private:
  ColorSpace space_;
  std::vector<float> colors_;
};

using Texel = std::array<int, 4>;

inline int bit_depth_of(const Bitmap& bitmap) { return bitmap.samples.index() == 0 ? 8 : 16; }
inline std::size_t texel_count(const Bitmap& bitmap) { return static_cast<std::size_t>(bitmap.width) * bitmap.height; }

inline Texel texel_at(const Bitmap& bitmap, std::size_t index) {
  const auto read = [index](const auto& samples) {
    return Texel{samples[4 * index], samples[4 * index + 1], samples[4 * index + 2], samples[4 * index + 3]};
  };
  return bit_depth_of(bitmap) == 8 ? read(std::get<0>(bitmap.samples)) : read(std::get<1>(bitmap.samples));
}

/// A bitmap whose texel `index` is `make(index)`, made on all threads.
template <class Make>
Bitmap make_bitmap(int width, int height, int bit_depth, const Make& make) {
  const auto fill = [&](auto samples) {
    samples.resize(std::size_t{4} * width * height);
    parallel_for(samples.size() / 4, 1 << 14, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) std::ranges::copy(make(i), &samples[4 * i]);
    });
    return Bitmap{width, height, std::move(samples)};
  };
  return bit_depth == 8 ? fill(std::vector<std::uint8_t>()) : fill(std::vector<std::uint16_t>());
}

Bitmap with_bit_depth(Bitmap bitmap, int bit_depth);

}  // namespace sheer::texture_tools
