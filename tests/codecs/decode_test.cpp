#include "formats/images/decode.h"

#include <ImfHeader.h>
#include <ImfStdIO.h>
#include <ImfTiledRgbaFile.h>
#include <gmock/gmock.h>
#include <png.h>

#include <fstream>
#include <random>

#include "formats/images/encode.h"
#include "formats/os/files.h"
#include "sheer/error.h"
#include "support/shared_data.h"
#include "support/targets.h"

namespace sheer::images {
namespace {

using ByteVector = std::vector<std::uint8_t>;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

ByteVector noise(std::size_t count) {
  std::mt19937 random(count);
  ByteVector bytes(count);
  for (std::uint8_t& byte : bytes) byte = random() % 2 == 0 ? random() : 100 + random() % 3;  // with ties for Paeth
  return bytes;
}

ByteVector samples8(const ByteVector& file) { return std::get<ByteVector>(decode_image(file, {}).samples); }

ByteVector reference_png(const ByteVector& samples, std::uint32_t width, std::uint32_t height, int type, int filter) {
  ByteVector file;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  const auto write = [](png_structp writer, png_bytep bytes, std::size_t count) {
    std::copy_n(bytes, count, std::back_inserter(*static_cast<ByteVector*>(png_get_io_ptr(writer))));
  };
  png_set_write_fn(png, &file, write, [](png_structp) {});
  png_set_filter(png, 0, PNG_ALL_FILTERS);
  png_set_IHDR(png, info, width, height, 8, type, PNG_INTERLACE_NONE, 0, 0);
  png_write_info(png, info);
  for (std::size_t y = 0; y < height; ++y) {
    // The first row lets libpng set up all its filters. With several bits in `filter`, the others take them in turn.
    if (y > 0) png_set_filter(png, 0, filter == PNG_ALL_FILTERS ? PNG_FILTER_NONE << y * y / 3 % 5 : filter);
    png_write_row(png, &samples[y * samples.size() / height]);
  }
  png_write_end(png, info);
  png_destroy_write_struct(&png, &info);
  return file;
}

TEST(Png, AllOfPngSuiteDecodesToItsExpectedValues) {
  SHEER_NEEDS_SHARED_DATA();
  int files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(test::shared_data() / "pngsuite/png")) {
    if (entry.path().extension() != ".png") continue;
    std::ifstream json(test::shared_data() / "pngsuite/json" / entry.path().filename().replace_extension(".json"));
    std::vector<int> expected;
    char punctuation = 0;
    for (int value = 0; json >> punctuation >> value;) expected.push_back(value);
    const auto as_ints = [](const auto& samples) { return std::vector<int>(samples.begin(), samples.end()); };
    EXPECT_TRUE(std::visit(as_ints, decode_image(os::read_file(entry.path()), {}).samples) == expected) << entry.path();
    ++files;
  }
  EXPECT_GT(files, 150);
}

TEST(Png, EveryFilterAndColorTypeMatchesWhatLibpngWrote) {
  constexpr int kHeight = 35;  // two of the widest bands, and part of a third
  for (const auto& [type, channels] : {std::pair<std::uint8_t, int>{0, 1}, {4, 2}, {2, 3}, {6, 4}}) {
    for (const int filter :
         {PNG_FILTER_NONE, PNG_FILTER_SUB, PNG_FILTER_UP, PNG_FILTER_AVG, PNG_FILTER_PAETH, PNG_ALL_FILTERS}) {
      for (const std::uint32_t width : {1, 2, 37}) {
        const ByteVector stored = noise(width * kHeight * channels);
        ByteVector expected;
        for (std::size_t i = 0; i < stored.size(); i += channels) {
          for (int c = 0; c < 3; ++c) expected.push_back(stored[i + (channels >= 3 ? c : 0)]);
          expected.push_back(channels % 2 == 0 ? stored[i + channels - 1] : 255);
        }
        const ByteVector file = reference_png(stored, width, kHeight, type, filter);
        SCOPED_TRACE(testing::Message() << channels << " channels, filter " << filter << ", width " << width);
        test::on_each_target([&] { EXPECT_EQ(samples8(file), expected); });
      }
    }
  }
}

const ByteVector kRunLengthTga{0, 0, 10, 0, 0,    0, 0, 0, 0, 0,    0, 0, 2, 0,
                               2, 0, 32, 8, 0x81, 1, 2, 3, 4, 0x81, 5, 6, 7, 8};

ByteVector radiance_hdr() {
  const std::string text = "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 8\n";
  ByteVector file(text.begin(), text.end());
  for (const int byte : {2, 2, 0, 8, 136, 128, 136, 64, 136, 32, 136, 130}) file.push_back(byte);
  return file;
}

TEST(Tga, RowsRunFromTheBottomAndColorsFromBlue) {
  EXPECT_THAT(samples8(kRunLengthTga), ElementsAre(7, 6, 5, 8, 7, 6, 5, 8, 3, 2, 1, 4, 3, 2, 1, 4));
}

TEST(Hdr, KeepsLightAboveOne) {
  const auto samples = std::get<std::vector<float>>(decode_image(radiance_hdr(), {}).samples);
  EXPECT_THAT(std::vector(samples.end() - 4, samples.end()), ElementsAre(2, 1, 0.5, 1));
  EXPECT_EQ(read_image_header(radiance_hdr(), {}).decoded_bytes, 8U * 16);
}

TEST(Exr, TiledGreyDataLiesInItsPlaceInTheDisplayWindow) {
  Imf::StdOSStream stream;
  {
    const Imf::Header header(Imath::Box2i({10, 5}, {12, 5}), Imath::Box2i({11, 5}, {13, 5}));
    const std::vector<Imf::Rgba> row(14, Imf::Rgba(2, 2, 2, 0.5F));
    Imf::TiledRgbaOutputFile file(stream, header, Imf::WRITE_YA, 2, 2, Imf::ONE_LEVEL);
    file.setFrameBuffer(row.data(), 1, 0);
    file.writeTiles(0, 1, 0, 0);
  }
  const std::string text = stream.str();
  EXPECT_THAT(std::get<std::vector<float>>(decode_image(ByteVector(text.begin(), text.end()), {}).samples),
              ElementsAre(0, 0, 0, 0, 2, 2, 2, 0.5, 2, 2, 2, 0.5));
}

std::vector<ByteVector> one_file_of_each_format() {
  const Bitmap bitmap{8, 4, noise(8 * 4 * 4)};
  std::vector<ByteVector> files{kRunLengthTga, radiance_hdr()};
  for (const auto format : {ImageFormat::png, ImageFormat::jpeg, ImageFormat::webp, ImageFormat::exr}) {
    files.push_back(encode(bitmap, format));
  }
  return files;
}

TEST(Decode, ATruncatedFileIsAnErrorUnlessEveryPixelIsThere) {
  for (const ByteVector& file : one_file_of_each_format()) {
    const Bitmap whole = decode_image(file, {});
    std::size_t refused = 0;
    for (std::size_t size = 0; size < file.size(); ++size) {
      try {
        EXPECT_TRUE(decode_image(ByteVector(file.data(), file.data() + size), {}).samples == whole.samples)
            << size << " of " << file.size();
      } catch (const Error&) {
        ++refused;
      }
    }
    EXPECT_GT(refused, file.size() * 3 / 4);
  }
}

TEST(Decode, EveryFormatHonoursThePixelLimit) {
  for (const ByteVector& file : one_file_of_each_format()) {
    EXPECT_THAT([&] { decode_image(file, {.pixels = 3}); }, ThrowsMessage<Error>(HasSubstr("limit of 3 pixels")));
    EXPECT_THROW(read_image_header(file, {.pixels = 3}), Error);
  }
}

TEST(Decode, NamesWhatItCannotRead) {
  EXPECT_THAT([] { decode_image(ByteVector{'G', 'I', 'F', '8', '9'}, {}); }, ThrowsMessage<Error>(HasSubstr("GIF")));
  EXPECT_THAT([] { decode_image(ByteVector(99, 'x'), {}); }, ThrowsMessage<Error>(HasSubstr("not a PNG")));
  ByteVector damaged = encode(Bitmap{8, 8, noise(256)}, ImageFormat::png);
  damaged[damaged.size() / 2] ^= 1;
  EXPECT_THAT([&] { decode_image(damaged, {}); }, ThrowsMessage<Error>(HasSubstr("the PNG is damaged")));
}

}  // namespace
}  // namespace sheer::images
