#include <algorithm>
#include <bit>
#include <chrono>
#include <cstring>
#include <fstream>
#include <iterator>
#include <memory>
#include <sstream>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "base/fail.h"
#include "base/image_convert.h"
#include "base/text.h"
#include "formats/images/encode.h"
#include "formats/movies/movie.h"
#include "formats/os/process.h"

namespace sheer::movies {
namespace {

/// Players want even sides.
Size even(Size size) { return {size.width + size.width % 2, size.height + size.height % 2}; }

std::vector<std::string> ffmpeg_command(const MovieSettings& settings, bool is_webm) {
#ifdef __EMSCRIPTEN__
  fail("video is not in the WebAssembly build of sheer, which cannot start ffmpeg: write .gif, .apng or .webp");
#endif
  // Players take colours as BT.709 whatever the file says. The quality scale is x264's and VP9's.
  const double loss = (100 - settings.save.quality.value_or(80)) / 100.0;
  std::istringstream words(
      fmt::format("ffmpeg -v error -xerror -y -f rawvideo -pix_fmt rgba -s {}x{} -r {} -i pipe:0 "
                  "-vf scale=out_color_matrix=bt709 -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 "
                  "-crf {:.0f} {} {} file:{}",
                  even(settings.size).width, even(settings.size).height, settings.frames_per_second,
                  is_webm ? 15 + 48 * loss : 10 + 41 * loss, settings.save.marked ? "-metadata comment=sheer" : "",
                  is_webm ? "-c:v libvpx-vp9 -b:v 0 -cpu-used 4 -row-mt 1 -pix_fmt yuva420p -f webm"
                          : "-pix_fmt yuv420p -movflags +faststart -f mp4",
                  settings.file->draft_path().string()));
  return {std::istream_iterator<std::string>(words), {}};
}

/// A new row or column repeats the last one's colours, since it shares their chroma.
Bitmap with_even_sides(Bitmap bitmap) {
  const auto [width, height] = even({bitmap.width, bitmap.height});
  if (width == bitmap.width && height == bitmap.height) return bitmap;
  const std::vector<std::uint8_t>& from = std::get<0>(bitmap.samples);
  std::vector<std::uint8_t> to(std::size_t{4} * width * height);
  for (int y = 0; y < height; ++y) {
    const std::uint8_t* row = &from[std::size_t{4} * bitmap.width * std::min(y, bitmap.height - 1)];
    std::uint8_t* end = std::copy_n(row, 4 * bitmap.width, &to[std::size_t{4} * width * y]);
    if (width > bitmap.width) std::copy_n(end - 4, 3, end);
    for (int x = 0; y == bitmap.height && x < width; ++x) to[4 * (static_cast<std::size_t>(width) * y + x) + 3] = 0;
  }
  return {width, height, std::move(to)};
}

std::uint64_t read_big_endian(std::istream& file, int bytes, std::uint64_t number = 0) {
  for (int i = 0; i < bytes; ++i) number = number << 8 | (file.get() & 0xFF);
  return number;
}

/// An MP4 is a row of boxes, each with its size and type. It needs one of type "moov", which is written last.
bool is_whole_mp4(std::istream& file, std::uint64_t size) {
  constexpr std::uint64_t kMoov = 0x6D6F6F76;
  bool has_index = false;
  std::uint64_t place = 0;
  while (place < size) {
    std::uint64_t length = read_big_endian(file.seekg(static_cast<std::streamoff>(place)), 4);
    has_index |= read_big_endian(file, 4) == kMoov;
    if (length == 1) length = read_big_endian(file, 8);
    if (!file || length < 8 || length > size - place) return false;
    place += length;
  }
  return has_index;
}

/// A WebM is two EBML elements, each with an id of 4 bytes and a size. That of the second is filled in last.
bool is_whole_webm(std::istream& file, std::uint64_t size) {
  std::uint64_t place = 0;
  for (int element = 0; element < 2 && place < size; ++element) {
    const auto first = static_cast<std::uint8_t>(file.seekg(static_cast<std::streamoff>(place + 4)).get());
    const int more_bytes = std::countl_zero(first);
    place += 5 + more_bytes + read_big_endian(file, more_bytes, first & 0x7F >> more_bytes);
    if (element == 1) return file && place == size;
  }
  return false;
}

class Video final : public MovieEncoder {
 public:
  /// Only a WebM has alpha, and so something to bleed.
  Video(const MovieSettings& settings, void (*bleed)(Pixels&)) try
      : settings_(settings), bleed_(bleed), ffmpeg_(ffmpeg_command(settings, is_webm()), os::Process::Answer::errors) {
  } catch (const std::system_error& error) {
    fail("video needs the program ffmpeg ({}): install it, or write .gif, .apng or .webp", error.code().message());
  }

  void add(const Image& frame) override {
    Bitmap bitmap = is_webm() ? bitmap_from_image(frame, 8) : images::on_matte(frame, settings_.save.matte);
    // Four pixels share their chroma, whatever their alpha, so a clear one must have the colour of its neighbours.
    if (is_webm()) bleed_(bitmap);
    if (ffmpeg_.send(std::get<0>(with_even_sides(std::move(bitmap)).samples))) return;
    finish();
    fail("ffmpeg stopped before the last frame");
  }

  void finish() override {
    const os::Process::Outcome outcome = ffmpeg_.finish(std::chrono::hours(1));
    const std::string_view said = as_text(outcome.answer), cause = said.substr(0, said.find('\n'));
    if (outcome.exit_code != 0 || outcome.signal != 0) fail("ffmpeg failed: {:.300}", cause);

    // Some versions of ffmpeg exit with 0 although their last writes failed.
    std::fstream file(settings_.file->draft_path(), std::ios::in | std::ios::out | std::ios::binary | std::ios::ate);
    const std::uint64_t size = file.tellg();
    if (!(is_webm() ? is_whole_webm : is_whole_mp4)(file, size))
      fail("ffmpeg left the video cut short: {:.300}", cause.empty() ? "the disk may be full" : cause);

    // The comment of a long MP4 lies deep in the file, so a free box at the end repeats it.
    if (!is_webm() && settings_.save.marked && !file.seekp(0, std::ios::end).write("\0\0\0\15freesheer", 13).flush())
      fail("cannot write: {}", std::strerror(errno));
  }

 private:
  bool is_webm() const { return bleed_ != nullptr; }

  MovieSettings settings_;
  void (*bleed_)(Pixels&);
  os::Process ffmpeg_;
};

}  // namespace

std::unique_ptr<MovieEncoder> make_mp4(const MovieSettings& settings) {
  return std::make_unique<Video>(settings, nullptr);
}

std::unique_ptr<MovieEncoder> make_webm(const MovieSettings& settings, void (*bleed)(Pixels&)) {
  return std::make_unique<Video>(settings, bleed);
}

}  // namespace sheer::movies
