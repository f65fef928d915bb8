#include <gmock/gmock.h>

#include <cmath>
#include <functional>
#include <random>

#include "formats/images/jpeg_errors.h"
#include "formats/images/jpeg_scans.h"
#include "formats/images/on_demand.h"

namespace sheer::images {
namespace {

using JpegFile = std::vector<std::uint8_t>;

/// Waves, with noise that grows from left to right, so that blocks range from empty to full.
JpegFile written_by_libjpeg(int width, int height, const std::function<void(jpeg_compress_struct&)>& configure) {
  jpeg_error_mgr errors;
  jpeg_compress_struct encoder;
  encoder.err = jpeg_std_error(&errors);
  jpeg_create_compress(&encoder);
  unsigned char* bytes = nullptr;
  unsigned long size = 0;
  jpeg_mem_dest(&encoder, &bytes, &size);
  encoder.image_width = width, encoder.image_height = height, encoder.input_components = 3;
  encoder.in_color_space = JCS_RGB;
  jpeg_set_defaults(&encoder);
  configure(encoder);
  jpeg_start_compress(&encoder, TRUE);
  std::minstd_rand random(width);
  JpegFile row(3 * width);
  for (int y = 0; y < height; ++y) {
    for (int i = 0; i < 3 * width; ++i)
      row[i] = 64 + 60 * std::sin(0.02 * i + 0.1 * y + i % 3) + random() % (1 + std::max(0, 60 * i / width - 50));
    JSAMPROW samples = row.data();
    jpeg_write_scanlines(&encoder, &samples, 1);
  }
  jpeg_finish_compress(&encoder);
  jpeg_destroy_compress(&encoder);
  JpegFile file(bytes, bytes + size);
  std::free(bytes);
  return file;
}

std::vector<std::uint8_t> rows_of(const TextureImage& image, int halvings) {
  std::vector<std::uint8_t> samples;
  image.read_rows(halvings, [&](ImageRow row) {
    std::copy_n(std::get<const std::uint8_t*>(row), 4 * (image.width() >> halvings), std::back_inserter(samples));
  });
  return samples;
}

// The two files have the same coefficients, and libjpeg alone decodes the baseline one.
TEST(Jpeg, AProgressiveFileEqualsItsBaselineTwin) {
  for (const auto& [width, height] : {std::pair{1, 1}, {75, 41}, {160, 48}}) {
    for (int kind = 0; kind < 24; ++kind) {
      const auto settings = [kind](jpeg_compress_struct& encoder) {
        jpeg_set_quality(&encoder, std::array{30, 85, 100}[kind % 3], TRUE);
        if (kind / 3 % 4 == 1) encoder.comp_info[0].h_samp_factor = encoder.comp_info[0].v_samp_factor = 1;
        if (kind / 3 % 4 == 2) encoder.comp_info[0].v_samp_factor = 1;
        if (kind / 3 % 4 == 3) jpeg_set_colorspace(&encoder, JCS_GRAYSCALE);
        encoder.restart_interval = kind < 12 ? 0 : 7;
      };
      const JpegFile progressive = written_by_libjpeg(
          width, height, [&](jpeg_compress_struct& encoder) { settings(encoder), jpeg_simple_progression(&encoder); });
      ASSERT_TRUE(split_scans(progressive));
      const auto fast = open_texture(progressive, "", {});
      const auto plain = open_texture(written_by_libjpeg(width, height, settings), "", {});
      for (int halvings = 0; halvings <= fast->header().cheap_halvings; ++halvings)
        ASSERT_TRUE(rows_of(*fast, halvings) == rows_of(*plain, halvings)) << width << " " << kind << " " << halvings;
    }
  }
}

TEST(Jpeg, AHalvedSizeIsTheMeanOfTheWholeOne) {
  const auto image = open_texture(
      written_by_libjpeg(72, 44, [](jpeg_compress_struct& encoder) { jpeg_set_colorspace(&encoder, JCS_GRAYSCALE); }),
      "", {});
  ASSERT_EQ(image->header().cheap_halvings, 2);  // 44 is 4 times 11
  EXPECT_FALSE(image->header().may_have_alpha);
  const std::vector<std::uint8_t> whole = rows_of(*image, 0), half = rows_of(*image, 1);
  ASSERT_EQ(half.size(), whole.size() / 4);
  for (int i = 0; i < 36 * 22; ++i) {
    const std::uint8_t* corner = &whole[4 * (i / 36 * 144 + i % 36 * 2)];
    // Both sizes are rounded to whole numbers, and the whole one may also have been cut off at black.
    EXPECT_NEAR(half[4 * i], (corner[0] + corner[4] + corner[4 * 72] + corner[4 * 73]) / 4.0, 2) << i;
  }
}

TEST(Jpeg, AnyDamageToAProgressiveFileGivesPixelsOrAnErrorThatNamesIt) {
  const JpegFile whole =
      written_by_libjpeg(40, 24, [](jpeg_compress_struct& encoder) { jpeg_simple_progression(&encoder); });
  int found_late = 0;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    JpegFile file = whole;
    file[i] ^= 1 << i % 8;
    std::shared_ptr<const TextureImage> image;
    try {
      image = open_texture(file, "wood.jpg", {.pixels = 1 << 16});
      image->pixels();
    } catch (const Error& error) {
      if (!image) continue;
      EXPECT_THAT(error.what(), testing::StartsWith("wood.jpg: the JPEG "));
      ++found_late;
    }
  }
  EXPECT_GT(found_late, 0);
  // A file that was cut off is refused at once, wherever that was.
  for (std::size_t size = 0; size + 2 < whole.size(); ++size)
    EXPECT_THROW(open_texture(JpegFile(whole.data(), whole.data() + size), "", {}), Error) << size;
}

}  // namespace
}  // namespace sheer::images
