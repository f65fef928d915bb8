#include "base/image_convert.h"

#include <algorithm>
#include <limits>

#include "base/color.h"
#include "base/parallel.h"
#include "base/quantize.h"

namespace sheer {
namespace {

constexpr std::size_t kPixelsPerTask = 1 << 14;

PremulRgba in_space(PremulRgba pixel, ColorSpace to) {
  const auto channel = [a = pixel.a, to](float c) {
    if (c <= a) return a > 0 ? a * (to == ColorSpace::linear ? linear_from_srgb(c / a) : srgb_from_linear(c / a)) : 0;
    // What is above alpha is added light. This is continuous with the above, and right on black where alpha is 0 or 1.
    return to == ColorSpace::linear ? a + linear_from_srgb(c) - linear_from_srgb(a)
                                    : srgb_from_linear(c - a + linear_from_srgb(a));
  };
  return {channel(pixel.r), channel(pixel.g), channel(pixel.b), pixel.a};
}

template <class Sample>
const std::vector<float>& linear_table() {
  static const std::vector<float> table = [] {
    constexpr int kMax = std::numeric_limits<Sample>::max();
    std::vector<float> values(kMax + 1);
    for (int i = 0; i <= kMax; ++i) values[i] = linear_from_srgb(static_cast<float>(i) / kMax);
    return values;
  }();
  return table;
}

template <class Sample>
void fill_image(const std::vector<Sample>& samples, bool premultiplied, Image& image) {
  constexpr float kMax = std::numeric_limits<Sample>::max();
  const float* linear = image.space() == ColorSpace::linear ? linear_table<Sample>().data() : nullptr;
  const std::span<PremulRgba> pixels = image.pixels();
  parallel_for(pixels.size(), kPixelsPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const Sample* in = &samples[4 * i];
      const float alpha = in[3] / kMax, scale = premultiplied ? 1 : alpha;
      const auto color = [&](Sample value) { return scale * (linear != nullptr ? linear[value] : value / kMax); };
      pixels[i] = {color(in[0]), color(in[1]), color(in[2]), alpha};
    }
  });
}

void fill_image(const std::vector<float>& samples, bool /*premultiplied*/, Image& image) {
  const ColorSpace space = image.space();
  std::ranges::copy(samples, reinterpret_cast<float*>(image.pixels().data()));
  image.set_space(ColorSpace::linear);
  change_space(image, space);
}

template <class Sample>
Bitmap quantized(const Image& image) {
  const std::span<const PremulRgba> pixels = image.pixels();
  std::vector<Sample> samples(4 * pixels.size());
  parallel_for(pixels.size(), kPixelsPerTask, [&](std::size_t begin, std::size_t end) {
    quantize(pixels.subspan(begin, end - begin), image.space(), &samples[4 * begin]);
  });
  return {image.width(), image.height(), std::move(samples)};
}

}  // namespace

Image image_from_bitmap(const Bitmap& bitmap, ColorSpace space, bool premultiplied) {
  Image image(bitmap.width, bitmap.height, space);
  std::visit([&](const auto& samples) { fill_image(samples, premultiplied, image); }, bitmap.samples);
  return image;
}

Bitmap bitmap_from_image(const Image& image, int bit_depth) {
  if (bit_depth == 8) return quantized<std::uint8_t>(image);
  if (bit_depth == 16) return quantized<std::uint16_t>(image);
  if (image.space() != ColorSpace::linear) {
    Image linear = image;
    change_space(linear, ColorSpace::linear);
    return bitmap_from_image(linear, bit_depth);
  }
  const auto* samples = reinterpret_cast<const float*>(image.pixels().data());
  return {image.width(), image.height(), std::vector<float>(samples, samples + 4 * image.pixels().size())};
}

void change_space(Image& image, ColorSpace space) {
  if (image.space() == space) return;
  const std::span<PremulRgba> pixels = image.pixels();
  parallel_for(pixels.size(), kPixelsPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) pixels[i] = in_space(pixels[i], space);
  });
  image.set_space(space);
}

}  // namespace sheer
