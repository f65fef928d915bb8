#include <tiffio.h>
#include <algorithm>
#include <array>
#include <cstdint>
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
    const bool has_alpha = library().TIFFGetField(opened, TIFFTAG_EXTRASAMPLES, &count, &kinds) == 1 && count == 1;
    is_premultiplied_ = has_alpha && kinds[0] == associated;
    if (has_alpha && kinds[0] == EXTRASAMPLE_UNASSALPHA)
      library().TIFFSetField(opened, TIFFTAG_EXTRASAMPLES, 1, &associated);

    std::array<char, 1024> cause{};
    if (library().TIFFRGBAImageBegin(&image_, opened, 1, cause.data()) == 0)
      fail("this kind of TIFF cannot be read: {}", cause.data());
    image_.req_orientation = ORIENTATION_TOPLEFT;
  }
  TiffReader(const TiffReader&) = delete;
  TiffReader& operator=(const TiffReader&) = delete;
  ~TiffReader() { end_(&image_); }

  StoredSize size() const { return {image_.width, image_.height}; }

  Bitmap decode() {
    std::vector<std::uint8_t> samples = prefaulted_zeros<std::uint8_t>(sample_count(image_.width, image_.height));
    if (library().TIFFRGBAImageGet(&image_, reinterpret_cast<std::uint32_t*>(samples.data()), image_.width,
                                   image_.height) == 0)
      fail("the TIFF is damaged or cut short");
    for (std::size_t i = 0; is_premultiplied_ && i < samples.size(); ++i) {
      const int alpha = samples[i | 3];
      if (i % 4 != 3 && alpha > 0) samples[i] = std::min((samples[i] * 255 + alpha / 2) / alpha, 255);
    }
    return {static_cast<int>(image_.width), static_cast<int>(image_.height), std::move(samples)};
  }

 private:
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
  bool is_premultiplied_ = false;
};

}  // namespace

StoredSize tiff_size(ByteSpan bytes) { return TiffReader(bytes).size(); }
Bitmap decode_tiff(ByteSpan bytes) { return TiffReader(bytes).decode(); }

}  // namespace sheer::images
