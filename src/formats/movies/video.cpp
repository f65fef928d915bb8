#include <chrono>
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

std::vector<std::string> ffmpeg_command(const MovieSettings& settings, bool is_webm) {
  // Players want even sides, and take colours as BT.709 whatever the file says. The quality scale is x264's and VP9's.
  const double loss = (100 - settings.save.quality.value_or(80)) / 100.0;
  std::istringstream words(
      fmt::format("ffmpeg -v error -y -f rawvideo -pix_fmt rgba -s {}x{} -r {} -i pipe:0 "
                  "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2:color={},scale=out_color_matrix=bt709 "
                  "-colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -crf {:.0f} {}",
                  settings.size.width, settings.size.height, settings.frames_per_second, is_webm ? "black@0" : "white",
                  is_webm ? 15 + 48 * loss : 10 + 41 * loss,
                  is_webm ? "-c:v libvpx-vp9 -b:v 0 -cpu-used 4 -row-mt 1 -pix_fmt yuva420p"
                          : "-pix_fmt yuv420p -movflags +faststart"));
  std::vector<std::string> command(std::istream_iterator<std::string>(words), {});
  command.push_back("file:" + settings.file.string());
  return command;
}

class Video final : public MovieEncoder {
 public:
  explicit Video(const MovieSettings& settings)
      : has_alpha_(settings.file.extension() == ".webm"),
        ffmpeg_(ffmpeg_command(settings, has_alpha_), os::Process::Answer::errors) {}

  void add(const Image& frame) override {
    const Bitmap bitmap = has_alpha_ ? bitmap_from_image(frame, 8) : images::on_white(frame);
    if (ffmpeg_.send(std::get<0>(bitmap.samples))) return;
    finish();
    fail("ffmpeg stopped before the last frame");
  }

  void finish() override {
    const os::Process::Outcome outcome = ffmpeg_.finish(std::chrono::hours(1));
    const std::string_view said = as_text(outcome.answer);
    if (outcome.exit_code != 0 || outcome.signal != 0) fail("ffmpeg failed: {}", said.substr(0, said.find('\n')));
  }

 private:
  bool has_alpha_;
  os::Process ffmpeg_;
};

}  // namespace

std::unique_ptr<MovieEncoder> make_video(const MovieSettings& settings) try {
  return std::make_unique<Video>(settings);
} catch (const std::system_error& error) {
  fail("video needs the program ffmpeg ({}): install it, or write .gif, .apng or .webp", error.code().message());
}

}  // namespace sheer::movies
