#include "formats/images/encode.h"

#include <algorithm>

#include "base/color.h"
#include "base/fail.h"
#include "base/image_convert.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/quantize.h"
#include "formats/images/codecs.h"

namespace sheer::images {
namespace {

constexpr int kJpegQuality = 92, kLossless = 100;

void check(int width, int height, ImageFormat format, const SaveOptions& options) {
  if (width < 1 || height < 1) fail("an image of {}x{} cannot be saved", width, height);
  const int bit_depth = options.bit_depth.value_or(8);
  if (bit_depth != 8 && bit_depth != 16) fail("the bit depth is 8 or 16, not {}", bit_depth);
  if (bit_depth == 16 && (format == ImageFormat::jpeg || format == ImageFormat::webp)) {
    fail("{} holds only 8 bits: use PNG or EXR for more", format == ImageFormat::jpeg ? "JPEG" : "WebP");
  }
  if (options.max_bytes && format != ImageFormat::jpeg && format != ImageFormat::webp)
    fail("only a JPEG or a WebP can be held to a number of bytes");
  if (options.quality && (*options.quality < 1 || *options.quality > 100)) {
    fail("the quality is from 1 to 100, not {}", *options.quality);
  }
}

template <class To, class From>
Bitmap with_samples(const Bitmap& bitmap, To (*convert)(From)) {
  const auto& from = std::get<std::vector<From>>(bitmap.samples);
  std::vector<To> to(from.size());
  std::ranges::transform(from, to.begin(), convert);
  return {bitmap.width, bitmap.height, std::move(to)};
}

std::vector<std::uint8_t> encode_as_is(const Bitmap& bitmap, ImageFormat format, const SaveOptions& options) {
  if (format == ImageFormat::png) return encode_png(bitmap, PngSamples::color, options.marked);
  if (format == ImageFormat::exr) return encode_exr(bitmap, options.marked);
  const auto encode_at = format == ImageFormat::jpeg ? encode_jpeg : encode_webp;
  int too_good = options.quality.value_or(format == ImageFormat::jpeg ? kJpegQuality : kLossless), fitting = 0;
  std::vector<std::uint8_t> best = encode_at(bitmap, too_good, options.marked);
  if (!options.max_bytes || best.size() <= *options.max_bytes) return best;
  while (too_good - fitting > 1) {
    const int quality = (fitting + too_good) / 2;
    std::vector<std::uint8_t> bytes = encode_at(bitmap, quality, options.marked);
    const bool fits = bytes.size() <= *options.max_bytes;
    if (fits || fitting == 0) best = std::move(bytes);
    (fits ? fitting : too_good) = quality;
  }
  if (fitting == 0)
    fail("it takes {} bytes at the lowest quality, which is over {}; lower `size`", best.size(), *options.max_bytes);
  return best;
}

}  // namespace

Bitmap on_matte(const Image& image, StraightRgba matte) {
  const PremulRgba behind = premultiply(convert({matte.r, matte.g, matte.b, 1}, ColorSpace::linear, image.space()));
  std::vector<std::uint8_t> samples = prefaulted_zeros<std::uint8_t>(sample_count(image.width(), image.height()));
  parallel_for(image.pixels().size(), 1 << 12, [&](std::size_t begin, std::size_t end) {
    std::vector<PremulRgba> pixels(end - begin);
    std::ranges::transform(image.pixels().subspan(begin, end - begin), pixels.begin(),
                           [&](PremulRgba pixel) { return over(pixel, behind); });
    quantize(pixels, image.space(), &samples[4 * begin]);
  });
  return {image.width(), image.height(), std::move(samples)};
}

std::vector<std::uint8_t> encode(const Image& image, ImageFormat format, const SaveOptions& options) {
  check(image.width(), image.height(), format, options);
  if (format == ImageFormat::jpeg) return encode_as_is(on_matte(image, options.matte), format, options);
  const int bit_depth = format == ImageFormat::exr ? 32 : options.bit_depth.value_or(8);
  return encode_as_is(bitmap_from_image(image, bit_depth), format, options);
}

std::vector<std::uint8_t> encode(const Bitmap& bitmap, ImageFormat format, const SaveOptions& options) {
  check(bitmap.width, bitmap.height, format, options);
  const bool floats = std::holds_alternative<std::vector<float>>(bitmap.samples);
  if (floats || format == ImageFormat::exr) {
    return encode(image_from_bitmap(bitmap, ColorSpace::linear), format, options);
  }
  if (format == ImageFormat::jpeg) return encode(image_from_bitmap(bitmap, ColorSpace::srgb), format, options);

  const int bit_depth = std::holds_alternative<std::vector<std::uint8_t>>(bitmap.samples) ? 8 : 16;
  const int wanted = options.bit_depth.value_or(format == ImageFormat::png ? bit_depth : 8);
  if (bit_depth == wanted) return encode_as_is(bitmap, format, options);
  const auto widen = +[](std::uint8_t value) { return static_cast<std::uint16_t>(value * 257); };
  const auto narrow = +[](std::uint16_t value) { return static_cast<std::uint8_t>((value + 128) / 257); };
  return encode_as_is(bit_depth == 8 ? with_samples(bitmap, widen) : with_samples(bitmap, narrow), format, options);
}

}  // namespace sheer::images
