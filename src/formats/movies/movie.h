#pragma once

#include <cmath>
#include <cstdint>
#include <memory>

#include "formats/os/files.h"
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
  /// When frame `i` starts. Rounding each start, and not each length, keeps the movie from drifting.
  std::uint32_t start_of(std::uint32_t i, double ticks_per_second) const {
    return static_cast<std::uint32_t>(std::llround(i * ticks_per_second / frames_per_second));
  }

  const os::NewFile* file = nullptr;
  Size size;
  double frames_per_second = 0;
  SaveOptions save;
};

std::unique_ptr<MovieEncoder> make_apng(const MovieSettings& settings);
std::unique_ptr<MovieEncoder> make_webp(const MovieSettings& settings);
std::unique_ptr<MovieEncoder> make_gif(const MovieSettings& settings);
std::unique_ptr<MovieEncoder> make_mp4(const MovieSettings& settings);
/// `bleed` gives the clear pixels of a frame the nearest colour.
std::unique_ptr<MovieEncoder> make_webm(const MovieSettings& settings, void (*bleed)(Pixels&));

}  // namespace sheer::movies
