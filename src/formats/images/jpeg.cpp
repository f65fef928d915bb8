#include <turbojpeg.h>

#include <memory>
#include <new>
#include <string_view>

#include "base/fail.h"
#include "base/memory.h"
#include "base/text.h"
#include "formats/images/codecs.h"

namespace sheer::images {
namespace {

using Handle = std::unique_ptr<void, decltype(&tjDestroy)>;

Handle own(tjhandle handle) {
  if (handle == nullptr) throw std::bad_alloc();
  return {handle, tjDestroy};
}

/// Passes over harmless warnings, such as the stray bytes that many cameras leave, but not over lost pixels.
void check(const Handle& decoder, int status) {
  if (status == 0) return;
  const std::string_view cause = tjGetErrorStr2(decoder.get());
  if (cause.find("remature end") != std::string_view::npos) fail("the JPEG is cut short");
  for (const std::string_view harmless : {"extraneous bytes", "JFIF revision", "Adobe color", "Invalid SOS param"}) {
    if (cause.find(harmless) != std::string_view::npos) return;
  }
  fail("the JPEG is damaged: {}", cause);
}

struct JpegReader {
  explicit JpegReader(ByteSpan bytes) {
    int subsampling = 0, color_space = 0;
    const int status =
        tjDecompressHeader3(decoder.get(), bytes.data(), bytes.size(), &width, &height, &subsampling, &color_space);
    // Unusual subsampling is reported as an error here, yet decodes.
    if (width <= 0 || height <= 0) check(decoder, status);
    inks = color_space == TJCS_CMYK || color_space == TJCS_YCCK;
  }

  Handle decoder = own(tjInitDecompress());
  int width = 0, height = 0;
  bool inks = false;
};

/// JPEG files hold CMYK inverted: 255 is no ink.
void rgba_from_inks(std::vector<std::uint8_t>& samples) {
  for (std::size_t i = 0; i < samples.size(); i += 4) {
    for (std::size_t c = 0; c < 3; ++c) samples[i + c] = (samples[i + c] * samples[i + 3] + 127) / 255;
    samples[i + 3] = 255;
  }
}

}  // namespace

StoredSize jpeg_size(ByteSpan bytes) {
  const JpegReader reader(bytes);
  return {reader.width, reader.height};
}

Bitmap decode_jpeg(ByteSpan bytes) {
  // Some writers leave the end marker out. If more is missing, the decoder still says so.
  std::vector<std::uint8_t> ended;
  if (!as_text(bytes).ends_with("\xFF\xD9")) {
    int unused = 0;
    const Handle decoder = own(tjInitDecompress());
    const int status =
        tjDecompressHeader3(decoder.get(), bytes.data(), bytes.size(), &unused, &unused, &unused, &unused);
    if (status != 0 && tjGetErrorCode(decoder.get()) == TJERR_WARNING) check(decoder, status);
    ended.assign(bytes.begin(), bytes.end() - (bytes.back() == 0xFF ? 1 : 0));
    ended.push_back(0xFF), ended.push_back(0xD9);
    bytes = ended;
  }

  const JpegReader reader(bytes);
  std::vector<std::uint8_t> samples = prefaulted_zeros<std::uint8_t>(sample_count(reader.width, reader.height));
  check(reader.decoder,
        tjDecompress2(reader.decoder.get(), bytes.data(), bytes.size(), samples.data(), reader.width, 0, reader.height,
                      reader.inks ? TJPF_CMYK : TJPF_RGBA, TJFLAG_ACCURATEDCT | TJFLAG_LIMITSCANS));
  if (reader.inks) rgba_from_inks(samples);
  return {reader.width, reader.height, std::move(samples)};
}

std::vector<std::uint8_t> encode_jpeg(const Bitmap& bitmap, int quality, bool marked) {
  const Handle encoder = own(tjInitCompress());
  unsigned char* packed = nullptr;
  unsigned long size = 0;
  const int status = tjCompress2(encoder.get(), std::get<std::vector<std::uint8_t>>(bitmap.samples).data(),
                                 bitmap.width, 0, bitmap.height, TJPF_RGBX, &packed, &size,
                                 quality >= 90 ? TJSAMP_444 : TJSAMP_420, quality, TJFLAG_ACCURATEDCT);
  const std::unique_ptr<unsigned char, decltype(&tjFree)> owner(packed, tjFree);
  if (status != 0) fail("cannot write JPEG: {}", tjGetErrorStr2(encoder.get()));
  std::vector<std::uint8_t> file(packed, packed + size);
  constexpr std::size_t kAfterJfifSegment = 20;
  if (marked) file.insert(file.begin() + kAfterJfifSegment, {0xFF, 0xFE, 0, 7, 's', 'h', 'e', 'e', 'r'});  // a comment
  return file;
}

}  // namespace sheer::images
