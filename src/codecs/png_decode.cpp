#include <libdeflate.h>
#include <spng.h>

#include <memory>
#include <new>
#include <string_view>

#include "codecs/codecs.h"
#include "core/fail.h"

namespace sheer::codecs {
namespace {

void check(int status) {
  if (status == SPNG_IO_EOF || status == SPNG_EOF) fail("the PNG is cut short");
  if (status != 0) fail("the PNG is damaged: {}", spng_strerror(status));
}

struct PngReader {
  explicit PngReader(ByteSpan bytes) {
    if (!context) throw std::bad_alloc();
    check(spng_set_png_buffer(context.get(), bytes.data(), bytes.size()));
    check(spng_get_ihdr(context.get(), &header));
  }

  template <class Sample>
  std::vector<Sample> decode() {
    std::vector<Sample> samples(sample_count(header.width, header.height));
    check(spng_decode_image(context.get(), samples.data(), samples.size() * sizeof(Sample),
                            sizeof(Sample) == 1 ? SPNG_FMT_RGBA8 : SPNG_FMT_RGBA16, SPNG_DECODE_TRNS));
    return samples;
  }

  std::unique_ptr<spng_ctx, decltype(&spng_ctx_free)> context{spng_ctx_new(0), spng_ctx_free};
  spng_ihdr header{};
};

std::size_t channel_count(const spng_ihdr& header) {
  switch (header.color_type) {
    case SPNG_COLOR_TYPE_TRUECOLOR_ALPHA:
      return 4;
    case SPNG_COLOR_TYPE_TRUECOLOR:
      return 3;
    case SPNG_COLOR_TYPE_GRAYSCALE_ALPHA:
      return 2;
    default:
      return 1;
  }
}

std::uint32_t big_endian(const std::uint8_t* bytes) {
  return std::uint32_t{bytes[0]} << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

/// libspng stops at the last row, before the sum of the chunk that holds it.
void check_data_sums(ByteSpan bytes) {
  constexpr std::size_t kSignatureBytes = 8, kFrameBytes = 12;
  for (ByteSpan rest = bytes.subspan(kSignatureBytes); rest.size() >= kFrameBytes;) {
    const std::size_t size = big_endian(rest.data());
    if (size > rest.size() - kFrameBytes) return;
    const bool is_data = std::string_view(reinterpret_cast<const char*>(&rest[4]), 4) == "IDAT";
    if (is_data && libdeflate_crc32(0, &rest[4], size + 4) != big_endian(&rest[8 + size])) check(SPNG_ECHUNK_CRC);
    rest = rest.subspan(size + kFrameBytes);
  }
}

}  // namespace

StoredSize png_size(ByteSpan bytes) {
  const spng_ihdr header = PngReader(bytes).header;
  return {header.width, header.height, header.bit_depth == 16 ? 2 : 1};
}

Bitmap decode_png(ByteSpan bytes) {
  PngReader reader(bytes);
  const spng_ihdr& header = reader.header;
  // Deflate packs at most 1032 to 1, so a small file that claims a huge picture is refused before memory is taken.
  const std::size_t stored_bytes =
      std::size_t{header.width} * header.height * channel_count(header) * header.bit_depth / 8;
  if (stored_bytes / 1032 > bytes.size()) check(SPNG_EOF);

  Bitmap bitmap{static_cast<int>(header.width), static_cast<int>(header.height), {}};
  check_data_sums(bytes);
  if (header.bit_depth == 16) {
    bitmap.samples = reader.decode<std::uint16_t>();
  } else {
    bitmap.samples = reader.decode<std::uint8_t>();
  }
  return bitmap;
}

}  // namespace sheer::codecs
