// An APNG is the chunks of whole PNGs one after another, so its frames need not be held.
#include <libdeflate.h>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "base/image_convert.h"
#include "base/text.h"
#include "formats/images/codecs.h"
#include "formats/movies/movie.h"

namespace sheer::movies {
namespace {

class ChunkFile {
 public:
  explicit ChunkFile(const std::filesystem::path& path) : file_(path, std::ios::binary) { check(); }

  void write(std::string_view bytes) {
    file_.write(bytes.data(), static_cast<std::streamsize>(bytes.size()));
    check();
  }
  std::int64_t size() { return file_.tellp(); }

  /// Fills in what was not known when it was written.
  void close_with(std::int64_t place, std::string_view bytes) {
    file_.seekp(place);
    write(bytes);
    file_.close();
    check();
  }

 private:
  void check() const {
    if (!file_) fail("cannot write: {}", std::strerror(errno));
  }

  std::ofstream file_;
};

std::string big_endian(std::uint64_t value, int size = 4) {
  std::string bytes;
  for (int i = size - 1; i >= 0; --i) bytes += static_cast<char>(value >> 8 * i);
  return bytes;
}

std::uint32_t word_at(std::string_view bytes, std::size_t place) {
  std::uint32_t word = 0;
  std::memcpy(&word, &bytes[place], 4);
  return word;
}

std::string png_chunk(const std::string& type_and_data) {
  return big_endian(type_and_data.size() - 4) + type_and_data +
         big_endian(libdeflate_crc32(0, type_and_data.data(), type_and_data.size()));
}

class Apng final : public MovieEncoder {
 public:
  explicit Apng(const MovieSettings& settings) : settings_(settings), file_(settings.file->draft_path()) {}

  void add(const Image& frame) override {
    const Bitmap bitmap = bitmap_from_image(frame, settings_.save.bit_depth.value_or(8));
    const std::vector<std::uint8_t> encoded =
        images::encode_png(bitmap, images::PngSamples::color, settings_.save.marked);
    const std::string_view png = as_text(encoded);
    bool has_control = false;
    if (frames_ == 0) file_.write(png.substr(0, 8));
    for (std::size_t place = 8, size = 0; place < png.size(); place += size + 12) {
      size = __builtin_bswap32(word_at(png, place));
      const std::string_view type = png.substr(place + 4, 4);
      if (type == "IDAT" && !std::exchange(has_control, true)) write_control();
      if (type == "IDAT" && frames_ > 0)
        file_.write(png_chunk("fdAT" + big_endian(sequence_++) + std::string(png.substr(place + 8, size))));
      if (type != "IEND" && frames_ == 0) file_.write(png.substr(place, size + 12));
    }
    ++frames_;
  }

  void finish() override {
    file_.write(png_chunk("IEND"));
    file_.close_with(count_place_, count_chunk());
  }

 private:
  std::string count_chunk() const { return png_chunk("acTL" + big_endian(frames_) + big_endian(0)); }

  /// The frame replaces the whole picture.
  void write_control() {
    if (frames_ == 0) count_place_ = file_.size(), file_.write(count_chunk());
    const int ticks = settings_.frames_per_second < 60 ? 1000 : 50;
    file_.write(png_chunk("fcTL" + big_endian(sequence_++) + big_endian(settings_.size.width) +
                          big_endian(settings_.size.height) + big_endian(0, 8) + big_endian(ticks, 2) +
                          big_endian(std::lround(ticks * settings_.frames_per_second), 2) + big_endian(0, 2)));
  }

  MovieSettings settings_;
  ChunkFile file_;
  std::uint32_t frames_ = 0, sequence_ = 0;
  std::int64_t count_place_ = 0;
};

}  // namespace

std::unique_ptr<MovieEncoder> make_apng(const MovieSettings& settings) { return std::make_unique<Apng>(settings); }

}  // namespace sheer::movies
