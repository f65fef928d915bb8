#include <filesystem>
#include <memory>
#include <random>
#include <string>
#include <utility>

#include "base/fail.h"
#include "base/text.h"
#include "formats/movies/movie.h"
#include "formats/os/files.h"
#include "sheer/movie.h"

namespace sheer {

struct MovieWriter::State {
  ~State() {
    encoder.reset();
    std::error_code absent;
    std::filesystem::remove(settings.file, absent);
  }

  std::filesystem::path path;
  movies::MovieSettings settings;
  std::unique_ptr<movies::MovieEncoder> (*make)(const movies::MovieSettings&) = nullptr;
  std::unique_ptr<movies::MovieEncoder> encoder;
};

MovieWriter::MovieWriter(const std::filesystem::path& path, double frames_per_second, const SaveOptions& options)
    : state_(std::make_unique<State>()) {
  const std::string extension = ascii_lower(path.extension().string());
  if (extension == ".gif") state_->make = movies::make_gif;
  if (extension == ".apng") state_->make = movies::make_apng;
  if (extension == ".webp") state_->make = movies::make_webp;
  if (extension == ".mp4" || extension == ".webm") state_->make = movies::make_video;
  in_context(path.string(), [&] {
    if (state_->make == nullptr) fail("a film's name must end in .gif, .apng, .webp, .mp4 or .webm");
    if (!(frames_per_second >= 0.01 && frames_per_second <= 1000))
      fail("the frames a second must be from 0.01 to 1000");
    if (options.max_bytes) fail("only a still JPEG or WebP can be held to a number of bytes");
    if (const int bits = options.bit_depth.value_or(8); bits != 8 && (bits != 16 || extension != ".apng"))
      fail("a film has 8 bits, or 16 in an APNG");
  });
  state_->path = path;
  state_->settings = {path.parent_path() / fmt::format(".sheer-{:08x}{}", std::random_device()(), extension),
                      {},
                      frames_per_second,
                      options};
}

MovieWriter::MovieWriter(MovieWriter&&) noexcept = default;
MovieWriter& MovieWriter::operator=(MovieWriter&&) noexcept = default;
MovieWriter::~MovieWriter() = default;

void MovieWriter::add(const Image& frame) {
  in_context(state_->path.string(), [&] {
    const Size size{frame.width(), frame.height()};
    if (frame.pixels().empty()) fail("a frame is empty");
    if (!state_->encoder) state_->settings.size = size, state_->encoder = state_->make(state_->settings);
    if (size != state_->settings.size) fail("a frame of {}x{} has not the size of the first", size.width, size.height);
    state_->encoder->add(frame);
  });
}

void MovieWriter::finish() {
  if (!state_->encoder) fail("{}: a film needs a frame", state_->path.string());
  in_context(state_->path.string(), [&] { std::exchange(state_->encoder, nullptr)->finish(); });
  os::replace_file(state_->path, state_->settings.file);
}

}  // namespace sheer
