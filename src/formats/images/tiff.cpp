#include <tiffio.h>
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <glm/gtc/packing.hpp>
#include <memory>
#include <utility>
#include <vector>

#include "base/memory.h"
#include "formats/images/codecs.h"
#include "formats/os/shared_library.h"

namespace sheer::images {
namespace {

struct LibTiff : os::SharedLibrary {
  using SharedLibrary::SharedLibrary;
  SHEER_LOADED_FUNCTION(TIFFOpenOptionsAlloc);
  SHEER_LOADED_FUNCTION(TIFFOpenOptionsFree);
  SHEER_LOADED_FUNCTION(TIFFOpenOptionsSetErrorHandlerExtR);
  SHEER_LOADED_FUNCTION(TIFFOpenOptionsSetWarningHandlerExtR);
  SHEER_LOADED_FUNCTION(TIFFOpenOptionsSetMaxSingleMemAlloc);
  SHEER_LOADED_FUNCTION(TIFFClientOpenExt);
  SHEER_LOADED_FUNCTION(TIFFClose);
  SHEER_LOADED_FUNCTION(TIFFRGBAImageBegin);
  SHEER_LOADED_FUNCTION(TIFFRGBAImageGet);
  SHEER_LOADED_FUNCTION(TIFFRGBAImageEnd);
  SHEER_LOADED_FUNCTION(TIFFGetField);
  SHEER_LOADED_FUNCTION(TIFFSetField);
  SHEER_LOADED_FUNCTION(TIFFGetFieldDefaulted);
  SHEER_LOADED_FUNCTION(TIFFReadEncodedStrip);
  SHEER_LOADED_FUNCTION(TIFFReadEncodedTile);
};

class TiffReader {
 public:
  explicit TiffReader(ByteSpan bytes) : bytes_(bytes) {
    const std::shared_ptr<TIFFOpenOptions> options(library().TIFFOpenOptionsAlloc(), library().TIFFOpenOptionsFree);
    const auto silent = [](TIFF*, void*, const char*, const char*, va_list) { return 1; };
    library().TIFFOpenOptionsSetErrorHandlerExtR(options.get(), silent, nullptr);
    library().TIFFOpenOptionsSetWarningHandlerExtR(options.get(), silent, nullptr);
    library().TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), tmsize_t{1} << 30);
    TIFF* opened = library().TIFFClientOpenExt(
        "image", "rm", this, read, read, seek, [](thandle_t) { return 0; },
        [](thandle_t self) -> toff_t { return of(self).bytes_.size(); }, nullptr, nullptr, options.get());
    if (opened == nullptr) fail("the TIFF is damaged or cut short");
    file_.reset(opened, library().TIFFClose);

    // The library would premultiply straight alpha, and lose the colour under it.
    std::uint16_t count = 0, *kinds = nullptr, associated = EXTRASAMPLE_ASSOCALPHA;
    const bool has_alpha = library().TIFFGetField(opened, TIFFTAG_EXTRASAMPLES, &count, &kinds) == 1 && count >= 1;
    is_premultiplied_ = has_alpha && kinds[0] == associated;
    has_alpha_ = has_alpha;
    if (is_deep()) return;
    if (has_alpha && count == 1 && kinds[0] == EXTRASAMPLE_UNASSALPHA)
      library().TIFFSetField(opened, TIFFTAG_EXTRASAMPLES, 1, &associated);

    std::array<char, 1024> cause{};
    if (library().TIFFRGBAImageBegin(&image_, opened, 1, cause.data()) == 0)
      fail("this kind of TIFF cannot be read: {}", cause.data());
    image_.req_orientation = ORIENTATION_TOPLEFT;
  }
  TiffReader(const TiffReader&) = delete;
  TiffReader& operator=(const TiffReader&) = delete;
  ~TiffReader() { end_(&image_); }

  StoredSize size() const {
    return {field<std::uint32_t>(TIFFTAG_IMAGEWIDTH), field<std::uint32_t>(TIFFTAG_IMAGELENGTH),
            !is_deep()   ? 1
            : is_float() ? 4
                         : 2};
  }

  Bitmap decode() {
    if (is_deep()) return is_float() ? finish(read_deep(1.0F), 1.0F) : finish(read_deep(kFull16), kFull16);
    std::vector<std::uint8_t> samples = prefaulted_zeros<std::uint8_t>(sample_count(image_.width, image_.height));
    if (library().TIFFRGBAImageGet(&image_, reinterpret_cast<std::uint32_t*>(samples.data()), image_.width,
                                   image_.height) == 0)
      fail("the TIFF is damaged or cut short");
    return finish(std::move(samples), std::uint8_t{255});
  }

 private:
  static constexpr std::uint16_t kFull16 = UINT16_MAX;

  /// 0 if the file has no such field, and there is no default.
  template <class Value = std::uint16_t>
  Value field(std::uint32_t tag) const {
    Value value = 0;
    library().TIFFGetFieldDefaulted(file_.get(), tag, &value);
    return value;
  }

  bool is_float() const { return field(TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_IEEEFP; }

  /// Whether it is grey or RGB with more than the 8 bits to which the library converts.
  bool is_deep() const {
    const int bits = field(TIFFTAG_BITSPERSAMPLE), kind = field(TIFFTAG_PHOTOMETRIC);
    return (kind == PHOTOMETRIC_MINISBLACK || (kind == PHOTOMETRIC_RGB && field(TIFFTAG_SAMPLESPERPIXEL) >= 3)) &&
           (is_float() || field(TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_UINT) && (bits == 16 || bits == 32 || bits == 64);
  }

  /// From the machine's byte order, in which the library leaves it.
  template <class Sample>
  static Sample sample_at(const std::uint8_t* at, std::size_t bytes) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, at, bytes);
    if (std::is_integral_v<Sample>) return static_cast<Sample>(bits >> (8 * bytes - 16));
    const double value = bytes == 2   ? glm::unpackHalf1x16(static_cast<std::uint16_t>(bits))
                         : bytes == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(bits))
                                      : std::bit_cast<double>(bits);
    return static_cast<Sample>(std::abs(value) < 1e30 ? value : 0);
  }

  /// The pixels lie in tiles, or in strips, which are as wide as the image. Each has all the channels, or one.
  template <class Sample>
  std::vector<Sample> read_deep(Sample full) const {
    const std::size_t width = size().width, height = size().height, bytes = field(TIFFTAG_BITSPERSAMPLE) / 8;
    const bool is_tiled = field<std::uint32_t>(TIFFTAG_TILEWIDTH) > 0;
    const std::size_t across = is_tiled ? field<std::uint32_t>(TIFFTAG_TILEWIDTH) : width,
                      down = is_tiled ? field<std::uint32_t>(TIFFTAG_TILELENGTH)
                                      : std::min<std::size_t>(field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), height);
    const std::size_t stored = field(TIFFTAG_SAMPLESPERPIXEL),
                      colors = field(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_RGB ? 3 : 1,
                      used = std::min(stored, colors + (has_alpha_ ? 1 : 0)),
                      together = field(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE ? 1 : stored;
    // A tile may overhang a small image, but the work must stay in proportion to the size that passed the limits.
    constexpr std::size_t kOverhang = 1024, kMostChannels = 16;
    if (down == 0 || across > width + kOverhang || down > height + kOverhang || together > kMostChannels ||
        across * down > 4 * width * height + kOverhang * kOverhang)
      fail("the TIFF's tiles or channels are out of range");
    const int orientation = field(TIFFTAG_ORIENTATION);
    const bool mirrors = orientation == ORIENTATION_TOPRIGHT || orientation == ORIENTATION_BOTRIGHT,
               flips = orientation == ORIENTATION_BOTLEFT || orientation == ORIENTATION_BOTRIGHT;

    std::vector<Sample> samples(4 * width * height, full);
    std::vector<std::uint8_t> piece(across * down * together * bytes);
    const auto read_piece = is_tiled ? library().TIFFReadEncodedTile : library().TIFFReadEncodedStrip;
    const std::size_t columns = (width + across - 1) / across, in_plane = columns * ((height + down - 1) / down);
    for (std::size_t number = 0; number < in_plane * (together == 1 ? used : 1); ++number) {
      const std::size_t left = number % in_plane % columns * across, top = number % in_plane / columns * down,
                        rows = std::min(down, height - top);
      if (read_piece(file_.get(), number, piece.data(), std::ssize(piece)) <
          static_cast<tmsize_t>(rows * across * together * bytes))
        fail("the TIFF is damaged or cut short");
      for (std::size_t y = top; y < top + rows; ++y) {
        for (std::size_t x = left; x < std::min(left + across, width); ++x) {
          Sample* pixel = &samples[4 * ((flips ? height - 1 - y : y) * width + (mirrors ? width - 1 - x : x))];
          const std::uint8_t* from = &piece[((y - top) * across + x - left) * together * bytes];
          for (std::size_t i = 0; i < std::min(together, used); ++i) {
            const std::size_t channel = number / in_plane + i;
            std::fill_n(pixel + (channel < colors ? channel : 3), channel < colors ? 3 / colors : 1,
                        sample_at<Sample>(from + i * bytes, bytes));
          }
        }
      }
    }
    return samples;
  }

  template <class Sample>
  Bitmap finish(std::vector<Sample> samples, Sample full) const {
    for (std::size_t i = 0; is_premultiplied_ && i < samples.size(); i += 4) unpremultiply(&samples[i], full);
    return {static_cast<int>(size().width), static_cast<int>(size().height), std::move(samples)};
  }

  static const LibTiff& library() {
    static const LibTiff loaded(SHEER_LIBTIFF, "a TIFF");
    return loaded;
  }

  static TiffReader& of(thandle_t self) { return *static_cast<TiffReader*>(self); }

  static tmsize_t read(thandle_t self, void* out, tmsize_t wanted) {
    const ByteSpan rest = of(self).bytes_.subspan(std::min<std::uint64_t>(of(self).position_, of(self).bytes_.size()));
    const tmsize_t count = std::min<tmsize_t>(wanted, std::ssize(rest));
    std::copy_n(rest.begin(), count, static_cast<std::uint8_t*>(out));
    of(self).position_ += count;
    return count;
  }

  static toff_t seek(thandle_t self, toff_t offset, int from) {
    return of(self).position_ = offset + (from == SEEK_SET   ? 0
                                          : from == SEEK_CUR ? of(self).position_
                                                             : of(self).bytes_.size());
  }

  ByteSpan bytes_;
  std::uint64_t position_ = 0;
  std::shared_ptr<TIFF> file_;
  TIFFRGBAImage image_{};
  decltype(&TIFFRGBAImageEnd) end_ = library().TIFFRGBAImageEnd;
  bool has_alpha_ = false, is_premultiplied_ = false;
};

}  // namespace

StoredSize tiff_size(ByteSpan bytes) { return TiffReader(bytes).size(); }
Bitmap decode_tiff(ByteSpan bytes) { return TiffReader(bytes).decode(); }

}  // namespace sheer::images
