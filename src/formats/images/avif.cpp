#include <avif/avif.h>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "base/memory.h"
#include "formats/images/codecs.h"
#include "formats/os/shared_library.h"

namespace sheer::images {
namespace {

struct LibAvif : os::SharedLibrary {
  using SharedLibrary::SharedLibrary;
  SHEER_LOADED_FUNCTION(avifDecoderCreate);
  SHEER_LOADED_FUNCTION(avifDecoderDestroy);
  SHEER_LOADED_FUNCTION(avifDecoderSetIOMemory);
  SHEER_LOADED_FUNCTION(avifDecoderParse);
  SHEER_LOADED_FUNCTION(avifDecoderNextImage);
  SHEER_LOADED_FUNCTION(avifRGBImageSetDefaults);
  SHEER_LOADED_FUNCTION(avifImageYUVToRGB);
  SHEER_LOADED_FUNCTION(avifResultToString);
};

const LibAvif& libavif() {
  static const LibAvif loaded(SHEER_LIBAVIF, "an AVIF");
  return loaded;
}

void check_avif(avifResult result) {
  if (result != AVIF_RESULT_OK) fail("the AVIF is damaged or cut short: {}", libavif().avifResultToString(result));
}

std::shared_ptr<avifDecoder> parse_avif(ByteSpan bytes) {
  std::shared_ptr<avifDecoder> decoder(libavif().avifDecoderCreate(), libavif().avifDecoderDestroy);
  decoder->strictFlags = AVIF_STRICT_DISABLED;
  check_avif(libavif().avifDecoderSetIOMemory(decoder.get(), bytes.data(), bytes.size()));
  check_avif(libavif().avifDecoderParse(decoder.get()));
  return decoder;
}

}  // namespace

StoredSize avif_size(ByteSpan bytes) {
  const auto decoder = parse_avif(bytes);
  return {decoder->image->width, decoder->image->height};
}

Bitmap decode_avif(ByteSpan bytes) {
  const auto decoder = parse_avif(bytes);
  decoder->imageSizeLimit = decoder->image->width * decoder->image->height + (1 << 20);
  check_avif(libavif().avifDecoderNextImage(decoder.get()));
  avifRGBImage rgb{};
  libavif().avifRGBImageSetDefaults(&rgb, decoder->image);
  std::vector<std::uint8_t> samples = prefaulted_zeros<std::uint8_t>(sample_count(rgb.width, rgb.height));
  rgb.depth = 8, rgb.pixels = samples.data(), rgb.rowBytes = 4 * rgb.width;
  check_avif(libavif().avifImageYUVToRGB(decoder->image, &rgb));
  return {static_cast<int>(rgb.width), static_cast<int>(rgb.height), std::move(samples)};
}

}  // namespace sheer::images
