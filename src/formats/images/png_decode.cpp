// PNG, as the W3C's specification gives it. Only the chunks that the samples come from are read.
#include <libdeflate.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>
#include <memory>
#include <new>
#include <string_view>

#include "base/fail.h"
#include "base/memory.h"
#include "base/text.h"
#include "formats/images/on_demand.h"
#include "formats/images/png_filters.h"

namespace sheer::images {
namespace {

enum PngColorType { kGrey = 0, kRgb = 2, kIndexed = 3, kGreyAlpha = 4, kRgba = 6 };

std::uint32_t big_endian(const std::uint8_t* bytes) {
  return std::uint32_t{bytes[0]} << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

struct PngChunks {
  PngChunks(ByteSpan file, bool checks_sums) {
    constexpr std::string_view kSignature = "\x89PNG\r\n\x1a\n";
    constexpr std::size_t kFrameBytes = 12;  // the size, the type and the checksum
    if (file.size() < kSignature.size()) fail("the PNG is cut short");
    if (!as_text(file).starts_with(kSignature)) fail("the PNG is damaged: its line ends were converted, as for text");
    for (ByteSpan rest = file.subspan(kSignature.size()); rest.size() >= 8;) {
      const std::size_t size = big_endian(rest.data());
      const std::string_view type = as_text(rest.subspan(4, 4));
      const ByteSpan body = rest.subspan(8, std::min(size, rest.size() - 8));
      ByteSpan* const wanted = type == "IDAT"   ? &data.emplace_back()
                               : !data.empty()  ? nullptr
                               : type == "IHDR" ? &header
                               : type == "PLTE" ? &palette
                               : type == "tRNS" ? &transparency
                                                : nullptr;
      if (wanted != nullptr) *wanted = body;
      is_ended = type == "IEND";
      if (is_ended || size + kFrameBytes > rest.size()) break;
      if (checks_sums && wanted != nullptr && libdeflate_crc32(0, &rest[4], size + 4) != big_endian(&rest[8 + size]))
        fail("the PNG is damaged: {}: wrong checksum", type);
      rest = rest.subspan(size + kFrameBytes);
    }
    if (data.empty()) fail("the PNG is {}", is_ended ? "damaged: it has no image data" : "cut short");
    if (header.size() != 13) fail("the PNG is damaged: it has no header");
  }

  ByteSpan header, palette, transparency;
  std::vector<ByteSpan> data;
  bool is_ended = false;
};

/// The pixels that one pass of an image holds.
struct PngPass {
  std::size_t left = 0, top = 0, step_x = 1, step_y = 1;
};
constexpr std::array<PngPass, 7> kAdam7{
    {{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8}, {2, 0, 4, 4}, {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}}};

class PngReader {
 public:
  PngReader(ByteSpan file, bool checks_sums)
      : chunks_(file, checks_sums),
        width_(big_endian(&chunks_.header[0])),
        height_(big_endian(&chunks_.header[4])),
        depth_(chunks_.header[8]),
        type_(chunks_.header[9]),
        channels_(type_ == kIndexed ? 1 : 1 + (type_ & 2) + type_ / 4) {
    const bool is_small_depth = depth_ == 1 || depth_ == 2 || depth_ == 4 || depth_ == 8;
    const bool is_known = type_ == kIndexed ? is_small_depth
                                            : type_ % 2 == 0 && type_ <= kRgba &&
                                                  (depth_ == 8 || depth_ == 16 || (type_ == kGrey && is_small_depth));
    if (!is_known || chunks_.header[10] != 0 || chunks_.header[11] != 0 || chunks_.header[12] > 1)
      fail("the PNG is damaged: its header is not a valid one");
    if (type_ == kIndexed && chunks_.palette.empty()) fail("the PNG is damaged: it has no palette");
    has_key_ = (type_ == kGrey || type_ == kRgb) && std::ssize(chunks_.transparency) == std::ptrdiff_t{2} * channels_;
    for (std::size_t i = 0; i < palette_.size(); ++i) {
      if (3 * i + 3 <= chunks_.palette.size()) std::copy_n(&chunks_.palette[3 * i], 3, palette_[i].begin());
      palette_[i][3] = i < chunks_.transparency.size() ? chunks_.transparency[i] : 255;
    }
  }

  bool is_ended() const { return chunks_.is_ended; }

  bool may_have_alpha() const { return type_ >= kGreyAlpha || !chunks_.transparency.empty(); }

  StoredSize size() const {
    return {static_cast<std::int64_t>(width_), static_cast<std::int64_t>(height_), depth_ == 16 ? 2 : 1};
  }

  void read(const RowSink& sink) const { depth_ == 16 ? read<std::uint16_t>(sink) : read<std::uint8_t>(sink); }

 private:
  using Buffer = std::unique_ptr<std::uint8_t[]>;

  std::size_t columns_of(const PngPass& pass) const { return (width_ + pass.step_x - 1 - pass.left) / pass.step_x; }

  FilteredRows rows_of(const PngPass& pass, std::uint8_t* bytes) const {
    const std::size_t columns = columns_of(pass), rows = (height_ + pass.step_y - 1 - pass.top) / pass.step_y;
    return {bytes, (columns * channels_ * depth_ + 7) / 8, columns > 0 ? rows : 0, std::max(1, channels_ * depth_ / 8)};
  }

  /// The image data, which must have `size` bytes, with the margins that `FilteredRows` needs.
  Buffer inflated(std::size_t size) const {
    std::vector<std::uint8_t> joined;
    if (chunks_.data.size() > 1) {
      joined.reserve(chunks_.data.back().data() + chunks_.data.back().size() - chunks_.data.front().data());
      for (const ByteSpan part : chunks_.data) joined.insert(joined.end(), part.begin(), part.end());
    }
    ByteSpan stream = chunks_.data.size() > 1 ? joined : chunks_.data[0];
    // Deflate packs at most 1032 to 1, so a small file that claims a huge picture is refused before memory is taken.
    if (stream.size() < 2 || size / 1032 > stream.size()) fail("the PNG is cut short");
    stream = stream.subspan(2);  // The chunks' checksums have done the job of zlib's header and checksum.

    Buffer buffer = std::make_unique_for_overwrite<std::uint8_t[]>(size + 2 * FilteredRows::kMargin);
    prefault(buffer.get(), size);
    std::uint8_t* const out = &buffer[FilteredRows::kMargin];
    const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> inflater(
        libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
    if (!inflater) throw std::bad_alloc();
    if (libdeflate_deflate_decompress(inflater.get(), stream.data(), stream.size(), out, size, nullptr) != 0)
      inflate_flawed(stream, {out, size});
    return buffer;
  }

  /// libdeflate takes only a flawless stream. zlib also reads one that runs on or breaks off after the last pixel, and
  /// says what is wrong with the others.
  static void inflate_flawed(ByteSpan stream, std::span<std::uint8_t> out) {
    constexpr std::size_t kMostAtOnce = std::numeric_limits<uInt>::max();
    z_stream state{};
    if (inflateInit2(&state, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
    const std::unique_ptr<z_stream, decltype(&inflateEnd)> owner(&state, inflateEnd);
    state.next_in = const_cast<std::uint8_t*>(stream.data()), state.next_out = out.data();
    for (int status = Z_OK; state.total_out < out.size();) {
      if (status == Z_DATA_ERROR) fail("the PNG is damaged: {}", state.msg);
      if (status != Z_OK) fail("the PNG is cut short");
      state.avail_in = std::min(stream.size() - state.total_in, kMostAtOnce);
      state.avail_out = std::min(out.size() - state.total_out, kMostAtOnce);
      status = inflate(&state, Z_NO_FLUSH);
    }
  }

  int sample_at(const std::uint8_t* row, std::size_t index) const {
    if (depth_ == 16) return row[2 * index] << 8 | row[2 * index + 1];
    return row[index * depth_ / 8] >> (8 - depth_ - index * depth_ % 8) & ((1 << depth_) - 1);
  }

  template <class Sample>
  std::array<Sample, 4> pixel_at(const std::uint8_t* row, std::size_t x) const {
    constexpr int kFull = std::numeric_limits<Sample>::max();
    if (type_ == kIndexed) {
      const auto& [r, g, b, a] = palette_[sample_at(row, x)];
      return {r, g, b, a};
    }
    std::array<Sample, 4> stored{};
    bool is_key = has_key_;
    for (int c = 0; c < channels_; ++c) {
      const int value = sample_at(row, x * channels_ + c);
      const std::uint8_t* key = chunks_.transparency.data();
      is_key = is_key && value == ((key[2 * c] << 8 | key[2 * c + 1]) & ((1 << depth_) - 1));
      stored[c] = depth_ < 8 ? value * kFull / ((1 << depth_) - 1) : value;
    }
    const Sample alpha = type_ >= kGreyAlpha ? stored[channels_ - 1] : is_key ? 0 : kFull;
    return channels_ < 3 ? std::array{stored[0], stored[0], stored[0], alpha}
                         : std::array{stored[0], stored[1], stored[2], alpha};
  }

  /// The usual PNG has 8 bits a sample, and is neither interlaced nor keyed.
  void read_usual(const FilteredRows& rows, const RowSink& sink) const {
    std::vector<std::array<std::uint8_t, 4>> colors(type_ == kIndexed ? width_ : 0);
    unfilter_to_rgba(rows, [&](const std::uint8_t* row) {
      for (std::size_t x = 0, count = colors.size(); x < count; ++x) colors[x] = palette_[row[4 * x]];
      sink(type_ == kIndexed ? colors[0].data() : row);
    });
  }

  template <class Sample>
  void read(const RowSink& sink) const {
    constexpr std::size_t kLongestVectorRow = 1 << 27;  // so that a band's offsets fit 32 bits
    const bool is_interlaced = chunks_.header[12] == 1;
    const PngPass whole;
    const std::span<const PngPass> passes = is_interlaced ? std::span<const PngPass>(kAdam7) : std::span(&whole, 1);
    const auto bytes_of = [](const FilteredRows& rows) { return (rows.row_bytes + 1) * rows.count; };
    std::size_t total = 0;
    for (const PngPass& pass : passes) total += bytes_of(rows_of(pass, nullptr));
    const Buffer buffer = inflated(total);

    // An interlaced image is whole only after its last pass. Any other needs one row at a time.
    std::vector<std::array<Sample, 4>> pixels(width_ * (is_interlaced ? height_ : 1));
    std::uint8_t* next = &buffer[FilteredRows::kMargin];
    for (const PngPass& pass : passes) {
      const FilteredRows rows = rows_of(pass, next);
      next += bytes_of(rows);
      for (std::size_t y = 0; y < rows.count; ++y) {
        if (rows.row(y)[-1] > 4) fail("the PNG is damaged: a row has an unknown filter");
      }
      if (depth_ == 8 && !is_interlaced && !has_key_ && rows.row_bytes < kLongestVectorRow)
        return read_usual(rows, sink);
      std::size_t y = pass.top;
      unfilter(rows, [&](const std::uint8_t* row) {
        auto* const out = &pixels[is_interlaced ? y * width_ : 0];
        for (std::size_t x = 0, count = columns_of(pass); x < count; ++x)
          out[pass.left + x * pass.step_x] = pixel_at<Sample>(row, x);
        if (!is_interlaced) sink(out->data());
        y += pass.step_y;
      });
    }
    for (std::size_t y = 0; is_interlaced && y < height_; ++y) sink(pixels[y * width_].data());
  }

  PngChunks chunks_;
  std::size_t width_, height_;
  int depth_, type_, channels_;
  bool has_key_ = false;  // one colour stands for clear
  std::array<std::array<std::uint8_t, 4>, 256> palette_{};
};

}  // namespace

StoredSize png_size(ByteSpan bytes) { return PngReader(bytes, false).size(); }

Bitmap decode_png(ByteSpan bytes) { return gather_rows(bytes, png_size(bytes), read_png_rows); }

bool inspect_png(ByteSpan bytes, sheer::ImageHeader& header) {
  const PngReader reader(bytes, true);
  header.may_have_alpha = reader.may_have_alpha();
  return reader.is_ended();
}

void read_png_rows(ByteSpan bytes, int /*halvings*/, const RowSink& sink) { PngReader(bytes, true).read(sink); }

}  // namespace sheer::images
