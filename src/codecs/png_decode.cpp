// libspng reads every kind of PNG, and words every error. The kinds that textures come in (8 bits, not interlaced)
// first try a shorter way through libdeflate, which gives up on anything unusual.

#include <libdeflate.h>
#include <spng.h>

#include <array>
#include <cstring>
#include <memory>
#include <new>
#include <optional>
#include <string_view>

#include "codecs/codecs.h"
#include "codecs/png_filter.h"
#include "core/fail.h"

namespace sheer::codecs {
namespace {

using Rgba8 = std::array<std::uint8_t, 4>;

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

struct Chunks {
  std::vector<ByteSpan> data;
  ByteSpan palette, transparency;
};

std::optional<Chunks> find_chunks(ByteSpan bytes) {
  constexpr std::size_t kSignatureBytes = 8, kFrameBytes = 12;
  Chunks chunks;
  for (ByteSpan rest = bytes.subspan(kSignatureBytes); rest.size() >= kFrameBytes;) {
    const std::size_t size = big_endian(rest.data());
    if (size > rest.size() - kFrameBytes) break;
    const std::string_view type(reinterpret_cast<const char*>(&rest[4]), 4);
    if (libdeflate_crc32(0, &rest[4], size + 4) != big_endian(&rest[8 + size])) {
      if (type == "IDAT") check(SPNG_ECHUNK_CRC);  // libspng stops at the last row, before this sum
      break;
    }
    const ByteSpan body = rest.subspan(8, size);
    if (type == "IDAT") chunks.data.push_back(body);
    if (type == "PLTE") chunks.palette = body;
    if (type == "tRNS") chunks.transparency = body;
    if (type == "IEND") return chunks;
    rest = rest.subspan(size + kFrameBytes);
  }
  return std::nullopt;
}

bool inflate(const std::vector<ByteSpan>& pieces, std::span<std::uint8_t> out) {
  std::vector<std::uint8_t> joined;
  if (pieces.size() != 1) {
    std::size_t size = 0;
    for (const ByteSpan piece : pieces) size += piece.size();
    if (size == 0) return false;
    joined.reserve(size);
    for (const ByteSpan piece : pieces) joined.insert(joined.end(), piece.begin(), piece.end());
  }
  const ByteSpan stream = pieces.size() == 1 ? pieces[0] : joined;
  const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> inflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  return inflater && libdeflate_zlib_decompress(inflater.get(), stream.data(), stream.size(), out.data(), out.size(),
                                                nullptr) == LIBDEFLATE_SUCCESS;
}

/// What each value of a one-byte pixel stands for.
std::array<Rgba8, 256> color_table(const Chunks& chunks, bool indexed) {
  std::array<Rgba8, 256> table{};
  for (std::size_t i = 0; i < table.size(); ++i) {
    const auto grey = static_cast<std::uint8_t>(indexed ? 0 : i);
    table[i] = {grey, grey, grey, i < chunks.transparency.size() ? chunks.transparency[i] : std::uint8_t{255}};
    if (indexed && 3 * i + 3 <= chunks.palette.size()) std::memcpy(table[i].data(), &chunks.palette[3 * i], 3);
  }
  return table;
}

std::optional<std::vector<std::uint8_t>> decode_common_kinds(ByteSpan bytes, const spng_ihdr& header) {
  const bool indexed = header.color_type == SPNG_COLOR_TYPE_INDEXED;
  const std::optional<Chunks> chunks = find_chunks(bytes);
  if (!chunks || header.bit_depth != 8 || header.interlace_method != 0) return std::nullopt;
  if (indexed ? chunks->palette.empty() : !chunks->transparency.empty()) return std::nullopt;

  // The filtered rows go at the far end of the result, which then grows over them from the front.
  constexpr std::size_t kSlackBytes = 8;
  const std::size_t width = header.width, height = header.height, channels = channel_count(header);
  const std::size_t row_bytes = width * channels, filtered_bytes = height * (row_bytes + 1);
  std::vector<std::uint8_t> samples(sample_count(header.width, header.height) + height + 2 * kSlackBytes);
  std::uint8_t* in = &samples[samples.size() - kSlackBytes - filtered_bytes];
  if (!inflate(chunks->data, {in, filtered_bytes})) return std::nullopt;

  const std::array<Rgba8, 256> table = color_table(*chunks, indexed);
  std::vector<std::uint8_t> above(4 * width), row(4 * width);
  for (std::size_t y = 0; y < height; ++y, in += row_bytes + 1) {
    if (in[0] > static_cast<int>(PngFilter::paeth)) return std::nullopt;
    const auto filter = static_cast<PngFilter>(in[0]);
    std::uint8_t* out = &samples[4 * width * y];
    if (channels >= 3) {
      unfilter_to_rgba(filter, in + 1, y == 0 ? above.data() : out - 4 * width, width, channels, out);
      continue;
    }
    unfilter_row(filter, in + 1, above.data(), row_bytes, channels, row.data());
    for (std::size_t x = 0; x < width; ++x) {
      std::memcpy(out + 4 * x, table[row[channels * x]].data(), 4);
      if (channels == 2) out[4 * x + 3] = row[2 * x + 1];
    }
    row.swap(above);
  }
  samples.resize(sample_count(header.width, header.height));
  return samples;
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
  if (auto samples = decode_common_kinds(bytes, header)) {
    bitmap.samples = std::move(*samples);
  } else if (header.bit_depth == 16) {
    bitmap.samples = reader.decode<std::uint16_t>();
  } else {
    bitmap.samples = reader.decode<std::uint8_t>();
  }
  return bitmap;
}

}  // namespace sheer::codecs
