#include <gmock/gmock.h>
#include <png.h>

#include <cmath>
#include <cstdio>
#include <cstring>
#include <random>

#include "base/image_convert.h"
#include "base/parallel.h"
#include "formats/images/decode.h"
#include "formats/images/encode.h"
#include "sheer/error.h"
#include "support/targets.h"

namespace sheer::images {
namespace {

using ByteVector = std::vector<std::uint8_t>;
using Words = std::vector<std::uint16_t>;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

Image flat(PremulRgba color, ColorSpace space = ColorSpace::linear) {
  Image image(1, 1, space);
  image.at(0, 0) = color;
  return image;
}

ByteVector saved(const Image& image, ImageFormat format = ImageFormat::png) {
  return std::get<ByteVector>(decode_image(encode_image(image, format), {}).samples);
}

/// Runs of every length between stretches of noise of every strength.
template <class Sample>
Bitmap mixed_bitmap(int width, int height) {
  std::mt19937 random(width);
  std::vector<Sample> samples(4 * width * height);
  for (std::size_t i = 0; i < samples.size();) {
    const unsigned strength = random() % 3 == 0 ? 1 : 1U << random() % 17, base = random();
    for (std::size_t end = std::min(samples.size(), i + random() % (8 * width + 9)); i < end; ++i) {
      samples[i] = base + random() % strength;
    }
  }
  return {width, height, std::move(samples)};
}

template <class Sample>
void expect_libpng_reads_back(const Bitmap& bitmap) {
  const ByteVector file = encode(bitmap, ImageFormat::png, {.bit_depth = 8 * sizeof(Sample)});
  std::vector<Sample> read(4 * bitmap.width * bitmap.height);
  // With every check that libpng has. An error aborts.
  std::FILE* stream = fmemopen(const_cast<std::uint8_t*>(file.data()), file.size(), "rb");
  png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  png_init_io(png, stream);
  png_set_benign_errors(png, 0);
  png_read_png(png, info, PNG_TRANSFORM_SWAP_ENDIAN, nullptr);
  for (int y = 0; y < bitmap.height; ++y)
    std::memcpy(&read[4 * bitmap.width * y], png_get_rows(png, info)[y], sizeof(Sample) * 4 * bitmap.width);
  png_destroy_read_struct(&png, &info, nullptr);
  std::fclose(stream);
  EXPECT_TRUE(read == std::get<std::vector<Sample>>(bitmap.samples)) << bitmap.width << "x" << bitmap.height;
}

TEST(Save, AlphaIsRoundedAndColorIsStraight) {
  EXPECT_THAT(saved(flat({0.99F, 0, 0, 0.99F})), ElementsAre(255, 0, 0, 252));
  EXPECT_THAT(saved(flat({0, 0, 0, 0.75F})), ElementsAre(0, 0, 0, 191));
  EXPECT_THAT(saved(flat({0.5F, 0.5F, 0.5F, 0.5F})), ElementsAre(255, 255, 255, 128));
  EXPECT_THAT(saved(flat({0.5F, 0.25F, 0, 1})), ElementsAre(188, 137, 0, 255));
  EXPECT_THAT(saved(flat({0.5F, 0.25F, 0, 1}, ColorSpace::srgb)), ElementsAre(128, 64, 0, 255));
}

TEST(Save, AddedLightRaisesAlphaExceptInExr) {
  const Image light = flat({0.5F, 0.25F, 0, 0});
  EXPECT_THAT(saved(light), ElementsAre(255, 188, 0, 128));
  EXPECT_THAT(saved(light, ImageFormat::webp), ElementsAre(255, 188, 0, 128));
  const auto exr = [](const Image& image) {
    return std::get<std::vector<float>>(decode_image(encode_image(image, ImageFormat::exr), {}).samples);
  };
  EXPECT_THAT(exr(light), ElementsAre(0.5, 0.25, 0, 0));
  EXPECT_THAT(exr(flat({7, 0, 0, 1})), ElementsAre(7, 0, 0, 1));
  EXPECT_NEAR(exr(flat({0.25F, 0, 0, 0.5F}, ColorSpace::srgb))[0], 0.21404 / 2, 1e-5);
  EXPECT_NEAR(exr(flat({0.5F, 0, 0, 0}, ColorSpace::srgb))[0], 0.21404, 1e-5);
}

TEST(Save, NumbersOutOfRangeAreClamped) {
  test::on_each_target([] {
    EXPECT_THAT(saved(flat({NAN, -1, INFINITY, 2})), ElementsAre(0, 0, 255, 255));
    EXPECT_THAT(saved(flat({0, 0, 0, NAN})), ElementsAre(0, 0, 0, 0));
  });
}

TEST(Save, JpegIsOnWhite) {
  EXPECT_THAT(saved(flat({}), ImageFormat::jpeg), ElementsAre(255, 255, 255, 255));
  EXPECT_NEAR(saved(flat({0, 0, 0, 0.5F}), ImageFormat::jpeg)[0], 188, 1);
  EXPECT_NEAR(saved(flat({0, 0, 0, 0.5F}, ColorSpace::srgb), ImageFormat::jpeg)[0], 128, 1);
}

TEST(Save, TheCurveIsRoundedToNearestOnEveryTarget) {
  Image ramp(20011, 1);
  for (int x = 0; x < ramp.width(); ++x) ramp.at(x, 0) = {0.7F * std::pow(x / 20010.0F, 2.0F), 0, 0, 0.7F};
  const Words first = std::get<Words>(to_pixels(ramp, 16).samples);
  test::on_each_target([&] {
    const ByteVector narrow = std::get<ByteVector>(to_pixels(ramp, 8).samples);
    const Words wide = std::get<Words>(to_pixels(ramp, 16).samples);
    EXPECT_TRUE(wide == first);
    for (int x = 0; x < ramp.width(); ++x) {
      const double linear = double{ramp.at(x, 0).r} / 0.7F;
      const double exact = linear <= 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
      ASSERT_NEAR(narrow[4 * x], 255 * exact, 0.5 + 255e-6) << x;
      ASSERT_NEAR(wide[4 * x], 65535 * exact, 0.5 + 65535e-6) << x;
    }
  });
}

TEST(Save, VisiblePixelsSurviveLoadingInEitherSpace) {
  ByteVector samples;
  for (int i = 256; i < 65536; ++i) {
    for (const int value : {i % 256, 0, 255, i / 256}) samples.push_back(value);
  }
  for (const ColorSpace space : {ColorSpace::linear, ColorSpace::srgb}) {
    EXPECT_TRUE(std::get<ByteVector>(to_pixels(to_image({256, 255, samples}, space)).samples) == samples);
  }
}

TEST(Save, LibpngReadsThePngBack) {
  for (const auto& [width, height] : {std::pair{1, 1}, {3, 5}, {1, 700}, {301, 260}, {40000, 2}}) {
    expect_libpng_reads_back<std::uint8_t>(mixed_bitmap<std::uint8_t>(width, height));
    expect_libpng_reads_back<std::uint16_t>(mixed_bitmap<std::uint16_t>(width, height));
  }
  expect_libpng_reads_back<std::uint8_t>({300, 300, ByteVector(4 * 300 * 300)});
}

TEST(Save, SixteenBitPixelsStaySoInAPngUnlessTold) {
  const Bitmap wide{1, 1, Words{1000, 2000, 3000, 4000}};
  EXPECT_TRUE(decode_image(encode(wide, ImageFormat::png), {}).samples == wide.samples);
  for (const ByteVector& file : {encode(wide, ImageFormat::png, {.bit_depth = 8}), encode(wide, ImageFormat::webp)}) {
    EXPECT_THAT(std::get<ByteVector>(decode_image(file, {}).samples), ElementsAre(4, 8, 12, 16));
  }
}

TEST(Save, TheBytesDoNotDependOnTheThreads) {
  const Image image = image_from_bitmap(mixed_bitmap<std::uint8_t>(400, 300), ColorSpace::linear);
  ByteVector one, five;
  with_threads(1, [&] { one = encode_image(image, ImageFormat::png); });
  with_threads(5, [&] { five = encode_image(image, ImageFormat::png); });
  EXPECT_TRUE(one == five);
}

TEST(Save, WebpIsLosslessEvenUnderClearTexels) {
  const ByteVector samples{10, 20, 30, 0, 40, 50, 60, 70};
  EXPECT_EQ(std::get<ByteVector>(decode_image(encode(Bitmap{2, 1, samples}, ImageFormat::webp), {}).samples), samples);
}

TEST(Save, RefusesWhatAFormatCannotHold) {
  EXPECT_EQ(image_format("a.b/Shot.JPEG"), ImageFormat::jpeg);
  EXPECT_THAT([] { save_image(flat({}), "a.gif"); }, ThrowsMessage<Error>(HasSubstr("a.gif: the name must end in")));
  EXPECT_THAT([] { save_image(flat({}), "a.jpg", {16}); }, ThrowsMessage<Error>(HasSubstr("a.jpg: JPEG holds only 8")));
  EXPECT_THAT([] { save_image(Image(), "a.png"); }, ThrowsMessage<Error>(HasSubstr("0x0")));
  EXPECT_THAT([] { to_image({2, 2, ByteVector(15)}); }, ThrowsMessage<Error>(HasSubstr("15 samples")));
}

}  // namespace
}  // namespace sheer::images
