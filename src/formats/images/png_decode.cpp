#include <libdeflate.h>
#include <png.h>

#include <algorithm>
#include <bit>
#include <csetjmp>
#include <new>
#include <string>
#include <string_view>

#include "base/fail.h"
#include "base/memory.h"
#include "formats/images/codecs.h"

namespace sheer::images {
namespace {

class PngReader {
 public:
  explicit PngReader(ByteSpan bytes) : rest_(bytes) {
    if (handles_.info == nullptr) throw std::bad_alloc();
    png_set_read_fn(png(), this, read);
    png_set_user_limits(png(), PNG_UINT_31_MAX, PNG_UINT_31_MAX);  // the caller's limits hold
    // Only the chunks that give the samples are read. `check_sums` is several times as fast as libpng's own checks.
    png_set_keep_unknown_chunks(png(), PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_set_crc_action(png(), PNG_CRC_QUIET_USE, PNG_CRC_QUIET_USE);
#ifdef PNG_IGNORE_ADLER32
    png_set_option(png(), PNG_IGNORE_ADLER32, PNG_OPTION_ON);
#endif
    guarded([&] { png_read_info(png(), handles_.info); });
  }

  StoredSize size() const {
    return {png_get_image_width(png(), handles_.info), png_get_image_height(png(), handles_.info),
            png_get_bit_depth(png(), handles_.info) == 16 ? 2 : 1};
  }

  std::size_t stored_bytes() const { return png_get_rowbytes(png(), handles_.info) * size().height; }

  template <class Sample>
  std::vector<Sample> decode() {
    const StoredSize whole = size();
    std::vector<Sample> samples = prefaulted_zeros<Sample>(sample_count(whole.width, whole.height));
    guarded([&] {
      png_set_expand(png());
      png_set_gray_to_rgb(png());
      png_set_add_alpha(png(), 0xffff, PNG_FILLER_AFTER);
      if (std::endian::native == std::endian::little) png_set_swap(png());
      const int passes = png_set_interlace_handling(png());
      png_read_update_info(png(), handles_.info);
      for (int pass = 0; pass < passes; ++pass) {
        for (std::int64_t y = 0; y < whole.height; ++y)
          png_read_row(png(), reinterpret_cast<png_bytep>(&samples[sample_count(whole.width, y)]), nullptr);
      }
    });
    return samples;
  }

 private:
  struct Handles {
    png_structp png;
    png_infop info = png_create_info_struct(png);
    ~Handles() { png_destroy_read_struct(&png, &info, nullptr); }
  };

  png_structp png() const { return handles_.png; }

  /// libpng reports an error by a long jump, so `work` may hold nothing that has a destructor.
  template <class Work>
  void guarded(const Work& work) {
    if (setjmp(png_jmpbuf(png())) == 0) return work();
    if (is_cut_short_) fail("the PNG is cut short");
    fail("the PNG is damaged: {}", cause_);
  }

  static void read(png_structp png, png_bytep out, std::size_t count) {
    PngReader& reader = *static_cast<PngReader*>(png_get_io_ptr(png));
    reader.is_cut_short_ = count > reader.rest_.size();
    if (reader.is_cut_short_) png_longjmp(png, 1);
    std::copy_n(reader.rest_.begin(), count, out);
    reader.rest_ = reader.rest_.subspan(count);
  }

  static void stop(png_structp png, png_const_charp cause) {
    static_cast<PngReader*>(png_get_error_ptr(png))->cause_ = cause;
    png_longjmp(png, 1);
  }

  ByteSpan rest_;
  std::string cause_;
  bool is_cut_short_ = false;
  Handles handles_{png_create_read_struct(PNG_LIBPNG_VER_STRING, this, stop, [](png_structp, png_const_charp) {})};
};

std::uint32_t big_endian(const std::uint8_t* bytes) {
  return std::uint32_t{bytes[0]} << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

/// Of the chunks that the samples come from.
void check_sums(ByteSpan bytes) {
  constexpr std::size_t kSignatureBytes = 8, kFrameBytes = 12;
  for (ByteSpan rest = bytes.subspan(kSignatureBytes); rest.size() >= kFrameBytes;) {
    const std::size_t size = big_endian(rest.data());
    if (size > rest.size() - kFrameBytes) return;
    const std::string_view type(reinterpret_cast<const char*>(&rest[4]), 4);
    const bool is_read = type == "IHDR" || type == "PLTE" || type == "tRNS" || type == "IDAT";
    if (is_read && libdeflate_crc32(0, &rest[4], size + 4) != big_endian(&rest[8 + size]))
      fail("the PNG is damaged: {}: wrong checksum", type);
    rest = rest.subspan(size + kFrameBytes);
  }
}

}  // namespace

StoredSize png_size(ByteSpan bytes) { return PngReader(bytes).size(); }

Bitmap decode_png(ByteSpan bytes) {
  PngReader reader(bytes);
  // Deflate packs at most 1032 to 1, so a small file that claims a huge picture is refused before memory is taken.
  if (reader.stored_bytes() / 1032 > bytes.size()) fail("the PNG is cut short");
  check_sums(bytes);
  const StoredSize size = reader.size();
  Bitmap bitmap{static_cast<int>(size.width), static_cast<int>(size.height), {}};
  if (size.bytes_per_sample == 2) {
    bitmap.samples = reader.decode<std::uint16_t>();
  } else {
    bitmap.samples = reader.decode<std::uint8_t>();
  }
  return bitmap;
}

}  // namespace sheer::images
