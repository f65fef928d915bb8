#pragma once

#include <filesystem>
#include <memory>

#include "sheer/image.h"

namespace sheer {

/// Writes pictures, as they come, into one animated file: .gif, .apng, .webp, .mp4 or .webm, by its extension. The last
/// two need the program `ffmpeg`. An MP4 is put on the matte colour, and so is a GIF but for its wholly clear pixels.
/// Until `finish`, a file that was there is as it was. Each member throws `Error`.
class MovieWriter {
 public:
  MovieWriter(const std::filesystem::path& path, double frames_per_second, const SaveOptions& options = {});
  MovieWriter(MovieWriter&&) noexcept;
  MovieWriter& operator=(MovieWriter&&) noexcept;
  ~MovieWriter();

  /// All frames have one size.
  void add(const Image& frame);
  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer
