#include "formats/images/webp_muxer.h"

#include <webp/mux.h>

#include "base/fail.h"

namespace sheer::images {
namespace {

constexpr int kCopyData = 1;

void check_muxer(WebPMuxError status) {
  if (status != WEBP_MUX_OK) fail("cannot write WebP: libwebpmux's error {}", static_cast<int>(status));
}

}  // namespace

WebpMuxer::WebpMuxer() : mux_(WebPMuxNew(), WebPMuxDelete) {}

void WebpMuxer::set_still(std::span<const std::uint8_t> picture) {
  const WebPData data{picture.data(), picture.size()};
  check_muxer(WebPMuxSetImage(mux_.get(), &data, kCopyData));
}

void WebpMuxer::add_frame(std::span<const std::uint8_t> picture, int milliseconds) {
  WebPMuxFrameInfo frame{};
  frame.bitstream = {picture.data(), picture.size()};
  frame.id = WEBP_CHUNK_ANMF;
  frame.duration = milliseconds;
  frame.blend_method = WEBP_MUX_NO_BLEND;
  const WebPMuxAnimParams clear_and_endless{};
  check_muxer(WebPMuxSetAnimationParams(mux_.get(), &clear_and_endless));
  check_muxer(WebPMuxPushFrame(mux_.get(), &frame, kCopyData));
}

std::vector<std::uint8_t> WebpMuxer::assemble(bool marked) {
  // EXIF is a TIFF header and a directory. This one has a single entry: Software, as 6 characters at offset 26.
  constexpr char kExif[] = "II*\0\x08\0\0\0\1\0\x31\1\2\0\6\0\0\0\x1A\0\0\0\0\0\0\0sheer";
  const WebPData exif{reinterpret_cast<const std::uint8_t*>(kExif), sizeof(kExif)};
  if (marked) check_muxer(WebPMuxSetChunk(mux_.get(), "EXIF", &exif, kCopyData));
  WebPData file{};
  const std::unique_ptr<WebPData, decltype(&WebPDataClear)> owner(&file, WebPDataClear);
  check_muxer(WebPMuxAssemble(mux_.get(), &file));
  return {file.bytes, file.bytes + file.size};
}

}  // namespace sheer::images
