#include <webp/decode.h>
#include <webp/encode.h>

#include <algorithm>
#include <memory>

#include "base/fail.h"
#include "base/memory.h"
#include "formats/images/encode.h"
#include "formats/images/on_demand.h"
#include "formats/images/webp_muxer.h"

namespace sheer::images {

StoredSize webp_size(ByteSpan bytes) {
  WebPBitstreamFeatures features;
  const VP8StatusCode status = WebPGetFeatures(bytes.data(), bytes.size(), &features);
  if (status == VP8_STATUS_NOT_ENOUGH_DATA) fail("the WebP is cut short");
  if (status != VP8_STATUS_OK) fail("the WebP's header is damaged");
  if (features.has_animation != 0) fail("an animated WebP cannot be read: save one frame of it");
  return {features.width, features.height};
}

bool inspect_webp(ByteSpan bytes, sheer::ImageHeader& header) {
  WebPBitstreamFeatures features;
  if (WebPGetFeatures(bytes.data(), bytes.size(), &features) != VP8_STATUS_OK) return false;
  header.may_have_alpha = features.has_alpha != 0;
  const std::size_t declared = bytes[4] | bytes[5] << 8 | bytes[6] << 16 | std::size_t{bytes[7]} << 24;
  return declared + 8 <= bytes.size();
}

Bitmap decode_webp(ByteSpan bytes) {
  const StoredSize size = webp_size(bytes);
  const int width = static_cast<int>(size.width), height = static_cast<int>(size.height);
  std::vector<std::uint8_t> samples = prefaulted_zeros<std::uint8_t>(sample_count(width, height));
  if (WebPDecodeRGBAInto(bytes.data(), bytes.size(), samples.data(), samples.size(), 4 * width) == nullptr) {
    fail("the WebP is damaged or cut short");
  }
  return {width, height, std::move(samples)};
}

namespace {

/// `effort` is libwebp's level for a lossless picture, from 0 to 9.
std::vector<std::uint8_t> encode_with(const Bitmap& bitmap, int quality, int effort, bool marked) {
  if (std::max(bitmap.width, bitmap.height) > WEBP_MAX_DIMENSION) {
    fail("WebP holds at most {} pixels a side, and the picture is {}x{}", WEBP_MAX_DIMENSION, bitmap.width,
         bitmap.height);
  }
  WebPConfig config;
  WebPPicture picture;
  WebPMemoryWriter writer;
  if (WebPConfigPreset(&config, WEBP_PRESET_DEFAULT, static_cast<float>(quality)) == 0 ||
      WebPPictureInit(&picture) == 0) {
    fail("cannot write WebP: libwebp is not the version that sheer was built for");
  }
  if (quality == 100) WebPConfigLosslessPreset(&config, effort);
  config.exact = 1;  // keeps the colour under clear texels, which bleeding put there

  WebPMemoryWriterInit(&writer);
  const std::unique_ptr<WebPMemoryWriter, decltype(&WebPMemoryWriterClear)> written(&writer, WebPMemoryWriterClear);
  const std::unique_ptr<WebPPicture, decltype(&WebPPictureFree)> imported(&picture, WebPPictureFree);
  picture.use_argb = 1;
  picture.width = bitmap.width;
  picture.height = bitmap.height;
  picture.writer = WebPMemoryWrite;
  picture.custom_ptr = &writer;
  const std::uint8_t* samples = std::get<std::vector<std::uint8_t>>(bitmap.samples).data();
  if (WebPPictureImportRGBA(&picture, samples, 4 * bitmap.width) == 0 || WebPEncode(&config, &picture) == 0) {
    fail("cannot write WebP: libwebp's error {}", static_cast<int>(picture.error_code));
  }
  if (!marked) return {writer.mem, writer.mem + writer.size};
  WebpMuxer muxer;
  muxer.set_still({writer.mem, writer.size});
  return muxer.assemble(true);
}

}  // namespace

std::vector<std::uint8_t> encode_webp(const Bitmap& bitmap, int quality, bool marked) {
  return encode_with(bitmap, quality, 1, marked);
}

std::vector<std::uint8_t> encode_small_webp(const Bitmap& bitmap) { return encode_with(bitmap, 100, 4, false); }

}  // namespace sheer::images
