#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "base/fail.h"
#include "base/text.h"
#include "formats/movies/movie.h"
#include "formats/os/files.h"
#include "realtime/texture_tools/repairs.h"
#include "sheer/movie.h"

namespace sheer {

struct MovieWriter::State {
  std::filesystem::path path;
  std::optional<os::NewFile> file;
  movies::MovieSettings settings;
  std::unique_ptr<movies::MovieEncoder> (*make)(const movies::MovieSettings&) = nullptr;
  std::unique_ptr<movies::MovieEncoder> encoder;
  bool is_finished = false;
};

MovieWriter::MovieWriter(const std::filesystem::path& path, double frames_per_second, const SaveOptions& options)
    : state_(std::make_unique<State>()) {
  const std::string extension = ascii_lower(path.extension().string());
  if (extension == ".gif") state_->make = movies::make_gif;
  if (extension == ".apng") state_->make = movies::make_apng;
  if (extension == ".webp") state_->make = movies::make_webp;
  if (extension == ".mp4") state_->make = movies::make_mp4;
  if (extension == ".webm")
    state_->make = [](const movies::MovieSettings& settings) { return make_webm(settings, texture_tools::bleed); };
  in_context(path.string(), [&] {
    if (state_->make == nullptr) fail("a movie's name must end in .gif, .apng, .webp, .mp4 or .webm");
    if (!(frames_per_second >= 0.01 && frames_per_second <= 1000))
      fail("the frames a second must be from 0.01 to 1000");
    if (options.max_bytes) fail("only a still JPEG or WebP can be held to a number of bytes");
    if (const int bits = options.bit_depth.value_or(8); bits != 8 && (bits != 16 || extension != ".apng"))
      fail("a movie has 8 bits, or 16 in an APNG");
    state_->file.emplace(path);
  });
  state_->path = path;
  state_->settings = {&*state_->file, {}, frames_per_second, options};
}

MovieWriter::MovieWriter(MovieWriter&&) noexcept = default;
MovieWriter& MovieWriter::operator=(MovieWriter&&) noexcept = default;
MovieWriter::~MovieWriter() = default;

void MovieWriter::add(const Image& frame) {
  in_context(state_->path.string(), [&] {
    const Size size{frame.width(), frame.height()};
    if (state_->is_finished) fail("the movie is finished");
    if (frame.pixels().empty()) fail("a frame is empty");
    if (!state_->encoder) state_->settings.size = size, state_->encoder = state_->make(state_->settings);
    if (size != state_->settings.size) fail("a frame of {}x{} has not the size of the first", size.width, size.height);
    state_->encoder->add(frame);
  });
}

void MovieWriter::finish() {
  if (!state_->encoder) fail("{}: a movie needs a frame", state_->path.string());
  state_->is_finished = true;
  in_context(state_->path.string(), [&] {
    std::exchange(state_->encoder, nullptr)->finish();
    state_->file->commit();
  });
}

}  // namespace sheer
