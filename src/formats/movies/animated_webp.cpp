#include <cstdint>
#include <memory>

#include "formats/images/encode.h"
#include "formats/images/webp_muxer.h"
#include "formats/movies/movie.h"

namespace sheer::movies {
namespace {

class AnimatedWebp final : public MovieEncoder {
 public:
  explicit AnimatedWebp(const MovieSettings& settings) : settings_(settings) {}

  void add(const Image& frame) override {
    const std::uint32_t milliseconds = settings_.start_of(frames_ + 1, 1000) - settings_.start_of(frames_, 1000);
    muxer_.add_frame(images::encode(frame, ImageFormat::webp, settings_.save), static_cast<int>(milliseconds));
    ++frames_;
  }

  void finish() override { settings_.file->write(muxer_.assemble(settings_.save.marked)); }

 private:
  MovieSettings settings_;
  images::WebpMuxer muxer_;
  std::uint32_t frames_ = 0;
};

}  // namespace

std::unique_ptr<MovieEncoder> make_webp(const MovieSettings& settings) {
  return std::make_unique<AnimatedWebp>(settings);
}

}  // namespace sheer::movies
