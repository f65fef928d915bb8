#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <span>

#include "sheer/color.h"
#include "sheer/limits.h"

namespace sheer {

/// Premultiplied float pixels, top row first, with no padding.
class Image {
 public:
  Image() = default;
  /// A wholly clear image. Throws `Error` if a side is negative.
  Image(int width, int height, ColorSpace space = ColorSpace::linear);
  Image(const Image& other);
  Image(Image&& other) noexcept;
  Image& operator=(Image other) noexcept;
  ~Image() = default;

  int width() const { return width_; }
  int height() const { return height_; }

  /// The space in which the numbers were premultiplied and blended. Setting it changes no number.
  ColorSpace space() const { return space_; }
  void set_space(ColorSpace space) { space_ = space; }

  std::span<PremulRgba> pixels() { return {pixels_.get(), index(0, height_)}; }
  std::span<const PremulRgba> pixels() const { return {pixels_.get(), index(0, height_)}; }
  PremulRgba& at(int x, int y) { return pixels_[index(x, y)]; }
  const PremulRgba& at(int x, int y) const { return pixels_[index(x, y)]; }

 private:
  struct Release {
    void operator()(PremulRgba* pixels) const;
  };
  std::size_t index(int x, int y) const { return static_cast<std::size_t>(y) * width_ + x; }

  int width_ = 0, height_ = 0;
  ColorSpace space_ = ColorSpace::linear;
  std::unique_ptr<PremulRgba[], Release> pixels_;
};

struct SaveOptions {
  int bit_depth = 8;  ///< 8 or 16, for PNG.
};

/// Reads PNG, JPEG, WebP, TGA, EXR or Radiance HDR, and premultiplies in `space`. Throws `Error`.
Image load_image(const std::filesystem::path& path, ColorSpace space = ColorSpace::linear, const Limits& limits = {});

/// Writes the format that the extension names: PNG, WebP and JPEG as sRGB with straight alpha, EXR linear and
/// premultiplied. Throws `Error`, and then a file that was there is as it was.
void save_image(const Image& image, const std::filesystem::path& path, const SaveOptions& options = {});

}  // namespace sheer
