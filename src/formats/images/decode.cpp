#include "formats/images/decode.h"

#include <algorithm>
#include <limits>
#include <string_view>

#include "base/fail.h"
#include "formats/images/codecs.h"

namespace sheer::images {
namespace {

using namespace std::string_view_literals;

struct Decoder {
  StoredSize (*size)(ByteSpan);
  Bitmap (*decode)(ByteSpan);
};

bool has_text(ByteSpan bytes, std::size_t offset, std::string_view text) {
  return bytes.size() >= offset + text.size() &&
         std::string_view(reinterpret_cast<const char*>(bytes.data()) + offset, text.size()) == text;
}

Decoder decoder_for(ByteSpan bytes) {
  if (bytes.empty()) fail("the image is empty");
  if (has_text(bytes, 0, "\x89PNG")) return {png_size, decode_png};
  if (has_text(bytes, 0, "\xff\xd8\xff")) return {jpeg_size, decode_jpeg};
  if (has_text(bytes, 0, "RIFF") && has_text(bytes, 8, "WEBP")) return {webp_size, decode_webp};
  if (has_text(bytes, 0, "\x76\x2f\x31\x01")) return {exr_size, decode_exr};
  if (has_text(bytes, 0, "#?RADIANCE") || has_text(bytes, 0, "#?RGBE")) return {hdr_size, decode_hdr};
  if (has_text(bytes, 0, "\xabKTX 20")) return {ktx2_size, decode_ktx2};
  if (has_text(bytes, 0, "DDS ")) return {dds_size, decode_dds};
  if (has_text(bytes, 0, "BM")) return {bmp_size, decode_bmp};
  if (has_text(bytes, 0, "GIF8")) return {gif_size, decode_gif};
  if (has_text(bytes, 0, "II*\0"sv) || has_text(bytes, 0, "MM\0*"sv)) return {tiff_size, decode_tiff};
  if (has_text(bytes, 4, "ftypavi")) return {avif_size, decode_avif};
  if (looks_like_tga(bytes)) return {tga_size, decode_tga};
  if (has_text(bytes, 0, "version https://git-lfs")) fail("this is a Git LFS pointer, not the image: run git lfs pull");
  for (const auto& [signature, name] : {std::pair{"\xabKTX"sv, "KTX 1"}, {"8BPS"sv, "Photoshop"}}) {
    if (has_text(bytes, 0, signature)) fail("{} images cannot be read: convert it to PNG", name);
  }
  fail("not a PNG, JPEG, WebP, KTX2, DDS, AVIF, TGA, BMP, GIF, TIFF, EXR or Radiance HDR image");
}

ImageHeader checked_header(const StoredSize& size, const Limits& limits) {
  constexpr std::int64_t kLongestSide = std::numeric_limits<int>::max() / 16;
  if (std::min(size.width, size.height) < 1 || std::max(size.width, size.height) > kLongestSide) {
    fail("an image cannot be {}x{}", size.width, size.height);
  }
  if (static_cast<std::uint64_t>(size.width * size.height) > limits.pixels) {
    fail("the image is {}x{}, above the limit of {} pixels", size.width, size.height, limits.pixels);
  }
  return {static_cast<int>(size.width), static_cast<int>(size.height),
          sample_count(size.width, size.height) * size.bytes_per_sample};
}

}  // namespace

ImageHeader read_image_header(ByteSpan bytes, const Limits& limits) {
  return checked_header(decoder_for(bytes).size(bytes), limits);
}

Bitmap decode_image(ByteSpan bytes, const Limits& limits) {
  const Decoder decoder = decoder_for(bytes);
  checked_header(decoder.size(bytes), limits);
  return decoder.decode(bytes);
}

}  // namespace sheer::images
