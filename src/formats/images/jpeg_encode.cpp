#include <cstdlib>
#include <memory>

#include "formats/images/codecs.h"
#include "formats/images/jpeg_errors.h"

namespace sheer::images {

std::vector<std::uint8_t> encode_jpeg(const Bitmap& bitmap, int quality, bool marked) {
  struct Output {
    ~Output() { std::free(bytes); }
    unsigned char* bytes = nullptr;
    unsigned long size = 0;
  } output;
  JpegErrors errors("cannot write JPEG");
  jpeg_compress_struct encoder{};
  const std::unique_ptr<jpeg_compress_struct, decltype(&jpeg_destroy_compress)> owner(&encoder, jpeg_destroy_compress);
  encoder.err = &errors;
  const auto& samples = std::get<std::vector<std::uint8_t>>(bitmap.samples);
  errors.guarded(encoder, [&] {
    jpeg_create_compress(&encoder);
    encoder.image_width = bitmap.width, encoder.image_height = bitmap.height;
    encoder.input_components = 4, encoder.in_color_space = JCS_EXT_RGBX;
    jpeg_set_defaults(&encoder);
    jpeg_set_quality(&encoder, quality, TRUE);
    if (quality >= 90) encoder.comp_info[0].h_samp_factor = encoder.comp_info[0].v_samp_factor = 1;  // full-size chroma
    jpeg_mem_dest(&encoder, &output.bytes, &output.size);
    jpeg_start_compress(&encoder, TRUE);
    constexpr std::array<JOCTET, 5> kMark{'s', 'h', 'e', 'e', 'r'};
    if (marked) jpeg_write_marker(&encoder, JPEG_COM, kMark.data(), kMark.size());
    while (encoder.next_scanline < encoder.image_height) {
      auto* row = const_cast<JSAMPROW>(&samples[sample_count(bitmap.width, encoder.next_scanline)]);
      jpeg_write_scanlines(&encoder, &row, 1);
    }
    jpeg_finish_compress(&encoder);
  });
  return {output.bytes, output.bytes + output.size};
}

}  // namespace sheer::images
