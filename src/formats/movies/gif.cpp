#include <gif_lib.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "formats/images/encode.h"
#include "formats/movies/movie.h"

namespace sheer::movies {
namespace {

constexpr int kClear = 255;  // the palette's entry for clear pixels

/// A GIF's pixel is clear or opaque, so what is partly clear goes on the matte. Only pixels that would not show on any
/// page stay clear, and so a soft shadow has no edge on a page of the matte's colour.
std::vector<std::uint8_t> matted(const Image& frame, StraightRgba matte) {
  constexpr float kFaintest = 1.5F / 255;
  std::vector<std::uint8_t> rgba = std::get<0>(images::on_matte(frame, matte).samples);
  const std::span<const PremulRgba> pixels = frame.pixels();
  for (std::size_t i = 0; i < pixels.size(); ++i) {
    if (std::max({pixels[i].r, pixels[i].g, pixels[i].b, pixels[i].a}) < kFaintest) rgba[4 * i + 3] = 0;
  }
  return rgba;
}

struct Texel {
  std::array<std::uint8_t, 3> color;
  std::uint32_t place;
};

struct ColorBox {
  explicit ColorBox(std::span<Texel> its_texels) : texels(its_texels) {
    for (int c = 0; c < 3; ++c) {
      double sum = 0, squares = 0;
      for (const Texel& texel : texels) sum += texel.color[c], squares += texel.color[c] * texel.color[c];
      mean[c] = sum / static_cast<double>(texels.size());
      if (const double own = squares - sum * mean[c]; own > error) error = own, axis = c;
    }
  }

  std::span<Texel> texels;
  std::array<double, 3> mean{};
  double error = 0;  // the sum of squares along the axis where that is largest
  int axis = 0;
};

/// Splits the box with the largest error at its mean, until the palette is full (after Heckbert, 1982).
std::vector<GifPixelType> quantize_colors(std::span<const std::uint8_t> rgba, std::span<GifColorType> palette) {
  std::vector<GifPixelType> indices(rgba.size() / 4, kClear);
  std::vector<Texel> texels;
  for (std::size_t i = 0; i < indices.size(); ++i) {
    if (rgba[4 * i + 3] > 0)
      texels.push_back({{rgba[4 * i], rgba[4 * i + 1], rgba[4 * i + 2]}, static_cast<std::uint32_t>(i)});
  }
  if (texels.empty()) return indices;
  std::vector<ColorBox> boxes{ColorBox(texels)};
  while (boxes.size() < kClear) {
    ColorBox& worst = *std::ranges::max_element(boxes, {}, &ColorBox::error);
    if (worst.error < 0.25) break;
    const auto is_lower = [&](const Texel& texel) { return texel.color[worst.axis] <= worst.mean[worst.axis]; };
    const std::span<Texel> upper(std::partition(worst.texels.begin(), worst.texels.end(), is_lower),
                                 worst.texels.end());
    worst = ColorBox(worst.texels.first(worst.texels.size() - upper.size()));
    boxes.emplace_back(upper);
  }
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    const auto channel = [&](int c) { return static_cast<GifByteType>(std::lround(boxes[i].mean[c])); };
    palette[i] = {channel(0), channel(1), channel(2)};
    for (const Texel& texel : boxes[i].texels) indices[texel.place] = i;
  }
  return indices;
}

class Gif final : public MovieEncoder {
 public:
  explicit Gif(const MovieSettings& settings) : settings_(settings) {
    // Browsers slow down frames that last under two hundredths of a second.
    if (settings.frames_per_second > 50) fail("a GIF shows at most 50 frames a second");
    if (std::max(settings.size.width, settings.size.height) > 65535) fail("a GIF holds at most 65535 pixels a side");
    file_ = EGifOpenFileName(settings.file->draft_path().c_str(), false, nullptr);
    if (file_ == nullptr) fail("cannot write: {}", std::strerror(errno));
    EGifSetGifVersion(file_, true);
  }
  Gif(const Gif&) = delete;
  Gif& operator=(const Gif&) = delete;
  ~Gif() override {
    if (file_ != nullptr) EGifCloseFile(file_, nullptr);
  }

  void add(const Image& frame) override {
    if (frames_ == 0) write_header();
    std::array<GifColorType, 256> colors{};
    std::vector<GifPixelType> indices = quantize_colors(matted(frame, settings_.save.matte), colors);
    const GraphicsControlBlock control{
        DISPOSE_BACKGROUND, false,
        static_cast<int>(settings_.start_of(frames_ + 1, 100) - settings_.start_of(frames_, 100)), kClear};
    std::array<GifByteType, 4> extension{};
    check(EGifPutExtension(file_, GRAPHICS_EXT_FUNC_CODE,
                           static_cast<int>(EGifGCBToExtension(&control, extension.data())), extension.data()));
    const ColorMapObject palette{256, 8, false, colors.data()};
    check(EGifPutImageDesc(file_, 0, 0, frame.width(), frame.height(), false, &palette));
    for (std::size_t row = 0; row < indices.size(); row += frame.width())
      check(EGifPutLine(file_, &indices[row], frame.width()));
    ++frames_;
  }

  void finish() override { check(EGifCloseFile(std::exchange(file_, nullptr), nullptr)); }

 private:
  static void check(int status) {
    if (status != GIF_OK) fail("cannot write: {}", std::strerror(errno));
  }

  void write_header() {
    check(EGifPutScreenDesc(file_, settings_.size.width, settings_.size.height, 8, kClear, nullptr));
    check(EGifPutExtensionLeader(file_, APPLICATION_EXT_FUNC_CODE));
    check(EGifPutExtensionBlock(file_, 11, "NETSCAPE2.0"));
    check(EGifPutExtensionBlock(file_, 3, "\1\0\0"));  // loops for ever
    check(EGifPutExtensionTrailer(file_));
    if (settings_.save.marked) check(EGifPutComment(file_, "sheer"));
  }

  MovieSettings settings_;
  GifFileType* file_ = nullptr;
  std::uint32_t frames_ = 0;
};

}  // namespace

std::unique_ptr<MovieEncoder> make_gif(const MovieSettings& settings) { return std::make_unique<Gif>(settings); }

}  // namespace sheer::movies
