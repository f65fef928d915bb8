#pragma once

// One header reader, decoder and encoder a format, for decode.cpp and encode.cpp to choose from. A decoder is called
// only once its header has passed the limits. All throw `Error` with the cause alone. An encoder's mark is the one that
// formats/os/marks.cpp looks for.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <vector>

#include "base/bitmap.h"

namespace sheer::images {

using ByteSpan = std::span<const std::uint8_t>;

struct StoredSize {
  std::int64_t width = 0, height = 0;
  int bytes_per_sample = 1;
};

inline std::size_t sample_count(std::int64_t width, std::int64_t height) {
  return static_cast<std::size_t>(width * height) * 4;
}

/// Divides the colour of one pixel by its alpha. `full` is the alpha of an opaque one.
template <class Sample>
void unpremultiply(Sample* pixel, Sample full) {
  for (int c = 0; c < 3 && pixel[3] > 0; ++c) {
    const double straight = static_cast<double>(pixel[c]) * full / pixel[3];
    pixel[c] = static_cast<Sample>(std::is_integral_v<Sample> ? std::min<double>(straight + 0.5, full) : straight);
  }
}

StoredSize png_size(ByteSpan bytes);
Bitmap decode_png(ByteSpan bytes);
/// What a PNG's samples are. Only colour is tagged as sRGB, since a reader that manages colour would change the others.
enum class PngSamples { color, vectors, numbers };
/// From 8-bit or 16-bit samples: one for each pixel if they are `numbers`, and else four.
std::vector<std::uint8_t> encode_png(const Bitmap& bitmap, PngSamples kind = PngSamples::color, bool marked = true);

StoredSize jpeg_size(ByteSpan bytes);
Bitmap decode_jpeg(ByteSpan bytes);
/// From 8-bit samples, whose alpha it ignores.
std::vector<std::uint8_t> encode_jpeg(const Bitmap& bitmap, int quality, bool marked);

StoredSize webp_size(ByteSpan bytes);
Bitmap decode_webp(ByteSpan bytes);
/// From 8-bit samples. Quality 100 is lossless.
std::vector<std::uint8_t> encode_webp(const Bitmap& bitmap, int quality, bool marked);

StoredSize exr_size(ByteSpan bytes);
Bitmap decode_exr(ByteSpan bytes);
/// From float samples.
std::vector<std::uint8_t> encode_exr(const Bitmap& bitmap, bool marked);

/// TGA has no signature, so this asks whether the header is a possible one.
bool looks_like_tga(ByteSpan bytes);
StoredSize tga_size(ByteSpan bytes);
Bitmap decode_tga(ByteSpan bytes);

StoredSize ktx2_size(ByteSpan bytes);
Bitmap decode_ktx2(ByteSpan bytes);

StoredSize dds_size(ByteSpan bytes);
Bitmap decode_dds(ByteSpan bytes);

StoredSize bmp_size(ByteSpan bytes);
Bitmap decode_bmp(ByteSpan bytes);

StoredSize gif_size(ByteSpan bytes);
Bitmap decode_gif(ByteSpan bytes);

StoredSize tiff_size(ByteSpan bytes);
Bitmap decode_tiff(ByteSpan bytes);

StoredSize avif_size(ByteSpan bytes);
Bitmap decode_avif(ByteSpan bytes);

StoredSize hdr_size(ByteSpan bytes);
Bitmap decode_hdr(ByteSpan bytes);

}  // namespace sheer::images
