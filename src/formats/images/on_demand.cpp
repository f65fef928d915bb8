#include "formats/images/on_demand.h"

#include <algorithm>
#include <string_view>

#include "base/fail.h"
#include "base/text.h"
#include "formats/images/decode.h"

namespace sheer::images {
namespace {

struct OnDemandFormat {
  std::string_view signature;
  bool (*inspect)(ByteSpan, sheer::ImageHeader&);
  void (*read_rows)(ByteSpan, int halvings, const RowSink&);
};

constexpr OnDemandFormat kOnDemandFormats[] = {
    {"\x89PNG", inspect_png, read_png_rows},
    {"\xFF\xD8\xFF", inspect_jpeg, read_jpeg_rows},
    {"\xABKTX 20", inspect_ktx2, read_ktx2_rows},
    {"RIFF", inspect_webp, [](ByteSpan bytes, int, const RowSink& sink) { send_rows(decode_webp(bytes), sink); }}};

}  // namespace

bool can_stay_encoded(ByteSpan bytes) {
  return std::ranges::any_of(kOnDemandFormats,
                             [&](const auto& format) { return as_text(bytes).starts_with(format.signature); });
}

std::shared_ptr<const TextureImage> open_texture(std::vector<std::uint8_t> bytes, std::string name,
                                                 const Limits& limits) {
  const auto [width, height, decoded_bytes] = read_image_header(bytes, limits);
  sheer::ImageHeader header{width, height, static_cast<int>(decoded_bytes / sample_count(width, height))};
  header.encoded_bytes = bytes.size();
  for (const OnDemandFormat& format : kOnDemandFormats) {
    if (!as_text(bytes).starts_with(format.signature) || !format.inspect(bytes, header)) continue;
    auto decode = [&format, bytes = std::move(bytes), name = std::move(name)](int halvings, const RowSink& sink) {
      in_context(name, [&] { format.read_rows(bytes, halvings, sink); });
    };
    return std::make_shared<TextureImage>(header, std::move(decode));
  }
  return std::make_shared<TextureImage>(decode_image(bytes, limits));
}

Bitmap gather_rows(ByteSpan bytes, const StoredSize& size, void (*read_rows)(ByteSpan, int, const RowSink&)) {
  return collect_rows({static_cast<int>(size.width), static_cast<int>(size.height)},
                      [&](int halvings, const RowSink& sink) { read_rows(bytes, halvings, sink); });
}

}  // namespace sheer::images
