#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <variant>

#include "base/bitmap.h"

namespace sheer {

/// One row of an image, with four channels a pixel as in `Bitmap`. It is valid only during the call that is given it.
using ImageRow = std::variant<const std::uint8_t*, const std::uint16_t*, const float*>;

/// Takes an image's rows one at a time, from the top.
using RowSink = std::function<void(ImageRow)>;

/// Hands every row of `bitmap` to `sink`.
void send_rows(const Bitmap& bitmap, const RowSink& sink);

/// What is known of an image before it is decoded.
struct ImageHeader {
  int width = 0, height = 0;
  int bytes_per_sample = 1;  // 1 or 2 for integers, and 4 for floats
  bool may_have_alpha = true;
  /// How often the decoder can halve the sides with less work than the full size takes. A halving rounds down.
  int cheap_halvings = 0;
  /// Whether those smaller sizes are right for colour. If not, they are means of the stored numbers, which suits data.
  bool halves_color = false;
  std::uint64_t encoded_bytes = 0;

  std::uint64_t decoded_bytes() const { return std::uint64_t{4} * width * height * bytes_per_sample; }
};

ImageHeader header_of(const Bitmap& bitmap);

/// An image that materials read. One that comes from a file stays encoded until its pixels are needed, and can be read
/// a row at a time, so that a small picture never holds a large texture whole. Any thread may use it.
class TextureImage {
 public:
  /// Decodes the image with its sides halved that often. Throws an `Error` that names the image if it is damaged.
  using Decoder = std::function<void(int halvings, const RowSink&)>;

  explicit TextureImage(Bitmap pixels) : header_(header_of(pixels)), pixels_(std::move(pixels)) {}
  TextureImage(const ImageHeader& header, Decoder decoder) : header_(header), decoder_(std::move(decoder)) {}

  const ImageHeader& header() const { return header_; }
  int width() const { return header_.width; }
  int height() const { return header_.height; }

  /// The whole image at full size. The first call decodes it, and it is kept from then on.
  const Bitmap& pixels() const;

  /// Keeps nothing. `halvings` is at most the header's `cheap_halvings`.
  void read_rows(int halvings, const RowSink& sink) const;

 private:
  ImageHeader header_;
  Decoder decoder_;
  mutable std::mutex mutex_;
  mutable std::optional<Bitmap> pixels_;
};

/// Gathers the rows that `decoder` gives at full size.
Bitmap collect_rows(const ImageHeader& header, const TextureImage::Decoder& decoder);

}  // namespace sheer
