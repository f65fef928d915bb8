#pragma once

#include <cmath>
#include <cstdint>
#include <filesystem>
#include <memory>

#include "sheer/render.h"

namespace sheer::movies {

/// One format of animated file, which loops. Each member throws `Error` with the cause alone.
class MovieEncoder {
 public:
  virtual ~MovieEncoder() = default;
  virtual void add(const Image& frame) = 0;
  /// After at least one frame.
  virtual void finish() = 0;
};

struct MovieSettings {
  /// When frame `i` starts. Rounding each start, and not each length, keeps the film from drifting.
  std::uint32_t start_of(std::uint32_t i, double ticks_per_second) const {
    return static_cast<std::uint32_t>(std::llround(i * ticks_per_second / frames_per_second));
  }

  std::filesystem::path file;
  Size size;
  double frames_per_second = 0;
  SaveOptions save;
};

std::unique_ptr<MovieEncoder> make_apng(const MovieSettings& settings);
std::unique_ptr<MovieEncoder> make_webp(const MovieSettings& settings);
std::unique_ptr<MovieEncoder> make_gif(const MovieSettings& settings);
/// MP4 or WebM, by the file's extension.
std::unique_ptr<MovieEncoder> make_video(const MovieSettings& settings);

}  // namespace sheer::movies
