// Strips of rows are filtered and compressed apart, on all threads. Each ends on a byte, so they join into one
// deflate stream, and their bounds follow from the picture alone, so the file does not depend on the threads.

#include <hwy/highway.h>
#include <libdeflate.h>
#include <zlib.h>

#include <algorithm>
#include <cassert>
#include <new>
#include <string_view>

#include "base/parallel.h"
#include "base/text.h"
#include "formats/images/codecs.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::images {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::uint8_t kPaethFilter = 4;

int paeth(int left, int above, int corner) {
  const int to_left = std::abs(above - corner), to_above = std::abs(left - corner);
  const int to_corner = std::abs(left + above - 2 * corner);
  const int other = to_above <= to_corner ? above : corner;
  return to_left <= to_above && to_left <= to_corner ? left : other;
}

template <class V>
HWY_INLINE V paeth_lanes(V left, V above, V corner) {
  const V rise = above - corner;
  const V to_left = hn::Abs(rise), to_above = hn::Abs(left - corner), to_corner = hn::Abs(left + (rise - corner));
  const V other = hn::IfThenElse(to_corner < to_above, corner, above);
  return hn::IfThenElse(hn::Min(to_above, to_corner) < to_left, other, left);
}

template <class D>
HWY_INLINE auto load_wide(D d, const std::uint8_t* bytes) {
  return hn::PromoteTo(d, hn::LoadU(hn::Rebind<std::uint8_t, D>(), bytes));
}

/// Filters `size` bytes with Paeth's predictor. `above` is the row before, or zeros. Compression takes far longer than
/// this, so the baseline target does it all.
void paeth_filter_row(const std::uint8_t* row, const std::uint8_t* above, std::size_t size, std::size_t pixel_bytes,
                      std::uint8_t* out) {
  const hn::FixedTag<std::int16_t, 8> d;
  const hn::FixedTag<std::uint8_t, 8> d8;
  std::size_t i = 0;
  for (; i < pixel_bytes; ++i) out[i] = row[i] - above[i];
  for (; i + 8 <= size; i += 8) {
    const auto guess = paeth_lanes(load_wide(d, row + i - pixel_bytes), load_wide(d, above + i),
                                   load_wide(d, above + i - pixel_bytes));
    hn::StoreU(hn::LoadU(d8, row + i) - hn::DemoteTo(d8, guess), d8, out + i);
  }
  for (; i < size; ++i) out[i] = row[i] - paeth(row[i - pixel_bytes], above[i], above[i - pixel_bytes]);
}

using ByteVector = std::vector<std::uint8_t>;

// Within the 64 KiB of zlib's window, which it then never has to slide.
constexpr std::size_t kStripBytes = 60 << 10;

void append_big_endian(ByteVector& out, std::uint32_t value) {
  for (const int shift : {24, 16, 8, 0}) out.push_back(static_cast<std::uint8_t>(value >> shift));
}

void append_chunk(ByteVector& out, std::string_view type, ByteSpan body) {
  append_big_endian(out, body.size());
  const std::size_t start = out.size();
  out.insert(out.end(), type.begin(), type.end());
  out.insert(out.end(), body.begin(), body.end());
  append_big_endian(out, libdeflate_crc32(0, &out[start], out.size() - start));
}

/// Row `y` in the file's byte order, in `scratch` if it has to be rewritten. Row -1 is zeros.
const std::uint8_t* stored_row(const Bitmap& bitmap, std::ptrdiff_t y, ByteVector& scratch) {
  if (y < 0) return scratch.data();
  const std::size_t count =
      std::visit([](const auto& samples) { return samples.size(); }, bitmap.samples) / bitmap.height;
  if (const auto* narrow = std::get_if<ByteVector>(&bitmap.samples)) return &(*narrow)[y * count];
  const std::uint16_t* wide = &std::get<std::vector<std::uint16_t>>(bitmap.samples)[y * count];
  std::uint8_t* out = scratch.data();
  for (std::size_t i = 0; i < count; ++i) {
    out[2 * i] = wide[i] >> 8;
    out[2 * i + 1] = wide[i] & 0xff;
  }
  return out;
}

ByteVector filter_rows(const Bitmap& bitmap, std::size_t pixel_bytes, std::size_t begin, std::size_t end) {
  const std::size_t row_bytes = bitmap.width * pixel_bytes;
  ByteVector filtered((end - begin) * (row_bytes + 1)), scratch(row_bytes), scratch_above(row_bytes);
  const std::uint8_t* above = stored_row(bitmap, static_cast<std::ptrdiff_t>(begin) - 1, scratch_above);
  for (std::size_t y = begin; y < end; ++y) {
    const std::uint8_t* row = stored_row(bitmap, static_cast<std::ptrdiff_t>(y), scratch);
    std::uint8_t* out = &filtered[(y - begin) * (row_bytes + 1)];
    out[0] = kPaethFilter;
    paeth_filter_row(row, above, row_bytes, pixel_bytes, out + 1);
    above = row;
    scratch.swap(scratch_above);
  }
  return filtered;
}

/// Deflate blocks that end on a byte, and do not end the stream.
ByteVector deflate_strip(ByteVector& filtered) {
  z_stream stream{};
  // After Paeth's filter, runs and Huffman codes get nearly all there is to get, at a fraction of a search's cost.
  if (deflateInit2(&stream, 1, Z_DEFLATED, -15, 8, Z_RLE) != Z_OK) throw std::bad_alloc();
  ByteVector packed(deflateBound(&stream, filtered.size()) + 16);
  stream.next_in = filtered.data();
  stream.avail_in = filtered.size();
  stream.next_out = packed.data();
  stream.avail_out = packed.size();
  deflate(&stream, Z_SYNC_FLUSH);
  assert(stream.avail_in == 0 && stream.avail_out > 0);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

struct Strip {
  ByteVector chunk;
  std::uint32_t adler = 0;
  std::size_t filtered_bytes = 0;
};

}  // namespace

ByteVector encode_png(const Bitmap& bitmap, PngSamples kind, bool marked) {
  const bool is_grey = kind == PngSamples::numbers;
  const std::uint8_t bit_depth = std::holds_alternative<ByteVector>(bitmap.samples) ? 8 : 16;
  const std::size_t pixel_bytes = bit_depth / (is_grey ? 8 : 2);
  const std::size_t strip_rows = std::max<std::size_t>(1, kStripBytes / (bitmap.width * pixel_bytes));
  std::vector<Strip> strips((bitmap.height + strip_rows - 1) / strip_rows);
  parallel_for(bitmap.height, strip_rows, [&](std::size_t begin, std::size_t end) {
    ByteVector filtered = filter_rows(bitmap, pixel_bytes, begin, end);
    Strip& strip = strips[begin / strip_rows];
    strip.adler = libdeflate_adler32(1, filtered.data(), filtered.size());
    strip.filtered_bytes = filtered.size();
    append_chunk(strip.chunk, "IDAT", deflate_strip(filtered));
  });

  ByteVector file{0x89, 'P', 'N', 'G', '\r', '\n', 0x1a, '\n'}, header;
  std::size_t size = 256;
  for (const Strip& strip : strips) size += strip.chunk.size();
  file.reserve(size);
  append_big_endian(header, bitmap.width);
  append_big_endian(header, bitmap.height);
  for (const int field : {int{bit_depth}, is_grey ? 0 : /*RGBA*/ 6, 0, 0, 0}) header.push_back(field);
  append_chunk(file, "IHDR", header);
  if (marked) append_chunk(file, "tEXt", as_bytes({"Software\0sheer", 14}));
  if (kind == PngSamples::color) append_chunk(file, "sRGB", ByteVector{0});
  append_chunk(file, "IDAT", ByteVector{0x78, 0x01});  // zlib's header
  std::uint32_t adler = 1;
  for (const Strip& strip : strips) {
    file.insert(file.end(), strip.chunk.begin(), strip.chunk.end());
    adler = adler32_combine(adler, strip.adler, static_cast<z_off_t>(strip.filtered_bytes));
  }
  ByteVector ending{0x03, 0x00};  // an empty final block
  append_big_endian(ending, adler);
  append_chunk(file, "IDAT", ending);
  append_chunk(file, "IEND", {});
  return file;
}

}  // namespace sheer::images
HWY_AFTER_NAMESPACE();
