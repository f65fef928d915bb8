#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <variant>
#include <vector>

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

/// Four samples a pixel as a file holds them, top row first, with no padding. Integers are sRGB with straight alpha,
/// and keep their colour where alpha is 0; floats are linear and premultiplied.
struct Pixels {
  int width = 0, height = 0;
  std::variant<std::vector<std::uint8_t>, std::vector<std::uint16_t>, std::vector<float>> samples;
  bool operator==(const Pixels&) const = default;
};

/// What lies beyond the edge of a texture.
enum class Wrap { repeat, clamp, mirror };

/// PNG and WebP hold sRGB with straight alpha, which is raised where added light is above it. JPEG has no alpha, so
/// the picture is put on the matte colour. EXR is linear and premultiplied, in 32-bit floats.
enum class ImageFormat { png, jpeg, webp, exr };

struct SaveOptions {
  std::optional<int> bit_depth{};  ///< 8, or 16 for PNG. By default 8, but a PNG keeps 16-bit `Pixels`. EXR ignores it.
  std::optional<int> quality{};    ///< 1 to 100. For JPEG, 92 by default; for WebP 100, which is lossless.
  std::optional<std::uint64_t> max_bytes{};  ///< Lowers the quality of a JPEG or a WebP until the file is no larger.
  /// The colour under what is partly clear in a JPEG, an MP4 or a GIF, which cannot hold that. Its alpha is ignored.
  StraightRgba matte{1, 1, 1, 1};
  /// Whether the file's metadata names sheer. The command replaces a marked file without being told to.
  bool marked = true;
};

/// The format that the extension names, in any letter case. Throws `Error` if it names none.
ImageFormat image_format(const std::filesystem::path& path);

/// Reads PNG, JPEG, WebP, KTX2, AVIF, TGA, BMP, GIF, TIFF, EXR or Radiance HDR, whatever the file's name. Throws
/// `Error`.
Pixels load_pixels(const std::filesystem::path& path, const Limits& limits = {});

/// The same, premultiplied in `space`.
Image load_image(const std::filesystem::path& path, ColorSpace space = ColorSpace::linear, const Limits& limits = {});

/// Writes the format that the extension names. Throws `Error`, and then a file that was there is as it was.
void save_image(const Image& image, const std::filesystem::path& path, const SaveOptions& options = {});
void save_pixels(const Pixels& pixels, const std::filesystem::path& path, const SaveOptions& options = {});

/// The bytes of the file that `save_image` would write. Throws `Error`.
std::vector<std::uint8_t> encode_image(const Image& image, ImageFormat format, const SaveOptions& options = {});
std::vector<std::uint8_t> encode_pixels(const Pixels& pixels, ImageFormat format, const SaveOptions& options = {});

/// Premultiplies in `space`. Throws `Error` if the samples do not fit the size.
Image to_image(const Pixels& pixels, ColorSpace space = ColorSpace::linear);

/// The samples that a PNG of 8 or 16 bits would hold or, for 32, an EXR. Throws `Error`.
Pixels to_pixels(const Image& image, int bit_depth = 8);

}  // namespace sheer
