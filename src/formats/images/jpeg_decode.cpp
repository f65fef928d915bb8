#include <algorithm>
#include <bit>
#include <cstring>
#include <memory>

#include "base/fail.h"
#include "base/text.h"
#include "formats/images/jpeg_errors.h"
#include "formats/images/jpeg_scans.h"
#include "formats/images/on_demand.h"

namespace sheer::images {
namespace {

/// Stands in for the arrays in which libjpeg keeps all the coefficients of a progressive file. libjpeg reads only the
/// DC scans. As it then asks for each band of blocks to turn into pixels, the AC scans are decoded for that band alone.
/// That takes a third of the time, and of the whole image only one number for each block is ever kept.
class StreamedCoefficients {
 public:
  /// Takes over the arrays of a decoder that has read the header of a file's `without_ac`.
  StreamedCoefficients(jpeg_decompress_struct& decoder, std::span<AcScan> scans) : scans_(scans) {
    for (const jpeg_component_info& info : std::span(decoder.comp_info, decoder.num_components))
      components_.emplace_back(info);
    decoder.client_data = this;
    decoder.do_block_smoothing = FALSE;  // It would make up for AC coefficients that libjpeg takes to be missing.
    // The arrays are asked for in the order of the components.
    decoder.mem->request_virt_barray = [](j_common_ptr codec, int, boolean, JDIMENSION, JDIMENSION, JDIMENSION) {
      auto& self = *static_cast<StreamedCoefficients*>(codec->client_data);
      if (self.handed_out_ == self.components_.size()) ERREXIT(codec, JERR_BAD_VIRTUAL_ACCESS);
      return reinterpret_cast<jvirt_barray_ptr>(&self.components_[self.handed_out_++]);
    };
    decoder.mem->access_virt_barray = [](j_common_ptr codec, jvirt_barray_ptr array, JDIMENSION top, JDIMENSION count,
                                         boolean writes) {
      Component& component = *reinterpret_cast<Component*>(array);
      const bool is_expected = count == component.rows.size() && (writes != 0 || top == component.next_top);
      if (!is_expected || (top + count) * component.width > component.dc.size())
        ERREXIT(codec, JERR_BAD_VIRTUAL_ACCESS);
      component.move_to(top, writes != 0);
      if (writes == 0) static_cast<StreamedCoefficients*>(codec->client_data)->add_ac(codec, component);
      return component.rows.data();
    };
  }

 private:
  struct Component {
    explicit Component(const jpeg_component_info& about)
        : info(about),
          width(rounded_up(info.width_in_blocks, info.h_samp_factor)),
          dc(width * rounded_up(info.height_in_blocks, info.v_samp_factor)),
          band(std::make_unique<JpegBlock[]>(width * info.v_samp_factor)),
          nonzero(width) {
      for (int y = 0; y < info.v_samp_factor; ++y) rows.push_back(&band[y * width]);
    }

    static std::size_t rounded_up(std::size_t count, std::size_t step) { return (count + step - 1) / step * step; }

    /// Keeps the DC coefficients that were written to the band, and gives it those of another place.
    void move_to(std::size_t new_top, bool will_be_written) {
      const std::size_t count = width * rows.size();
      for (std::size_t i = 0; is_written && i < count; ++i) dc[top * width + i] = band[i][0];
      top = new_top, is_written = will_be_written;
      if (!is_written) std::memset(band.get(), 0, count * sizeof(JpegBlock)), next_top = top + rows.size();
      for (std::size_t i = 0; i < count; ++i) band[i][0] = dc[top * width + i];
    }

    const jpeg_component_info& info;
    std::size_t width;  // in blocks
    std::vector<std::int16_t> dc;
    std::unique_ptr<JpegBlock[]> band;
    std::vector<JBLOCKROW> rows;         // of the band
    std::vector<std::uint64_t> nonzero;  // for one row
    std::size_t top = 0, next_top = 0;   // the band's first row, and the first that has no AC coefficients yet
    bool is_written = false;
  };

  void add_ac(j_common_ptr codec, Component& component) {
    const jpeg_component_info& info = component.info;
    for (std::size_t y = 0; y < component.rows.size() && component.top + y < info.height_in_blocks; ++y) {
      std::ranges::fill(component.nonzero, 0);
      for (AcScan& scan : scans_) {
        if (scan.header().component_id != info.component_id) continue;
        const AcScan::Status status = scan.decode({component.rows[y], info.width_in_blocks}, component.nonzero.data());
        if (status != AcScan::Status::fine)
          ERREXIT(codec, status == AcScan::Status::cut_short ? JWRN_HIT_MARKER : JWRN_HUFF_BAD_CODE);
      }
    }
  }

  std::span<AcScan> scans_;
  std::vector<Component> components_;
  std::size_t handed_out_ = 0;
};

class JpegReader {
 public:
  explicit JpegReader(ByteSpan bytes) {
    decoder_.err = &errors_;
    guarded([&] {
      jpeg_create_decompress(&decoder_);
      jpeg_mem_src(&decoder_, bytes.data(), bytes.size());
      jpeg_read_header(&decoder_, TRUE);
    });
    if (errors_.ran_out()) fail("the JPEG is cut short");
  }

  StoredSize size() const { return {decoder_.image_width, decoder_.image_height}; }

  /// Whether `scans` say clearly which component each belongs to.
  bool can_take(const JpegScans& scans) const {
    const std::span components(decoder_.comp_info, decoder_.num_components);
    return std::ranges::all_of(scans.ac, [&](const AcScan& scan) {
      return std::ranges::count(components, scan.header().component_id, &jpeg_component_info::component_id) == 1;
    });
  }

  /// With `scans`, the reader's file is their `without_ac`.
  void read(int halvings, const RowSink& sink, JpegScans* scans = nullptr) {
    std::optional<StreamedCoefficients> streamed;
    if (scans != nullptr) streamed.emplace(decoder_, scans->ac);
    const bool has_inks = decoder_.jpeg_color_space == JCS_CMYK || decoder_.jpeg_color_space == JCS_YCCK;
    decoder_.out_color_space = has_inks ? JCS_CMYK : JCS_EXT_RGBA;
    decoder_.scale_num = 1, decoder_.scale_denom = 1 << halvings;
    if (jpeg_has_multiple_scans(&decoder_) != 0) read_scans();
    guarded([&] {
      decoder_.buffered_image != 0 ? jpeg_start_output(&decoder_, decoder_.input_scan_number)
                                   : jpeg_start_decompress(&decoder_);
    });
    std::vector<std::uint8_t> samples(sample_count(decoder_.output_width, 1));
    std::uint8_t* row = samples.data();
    while (decoder_.output_scanline < decoder_.output_height) {
      guarded([&] { jpeg_read_scanlines(&decoder_, &row, 1); });
      if (has_inks) rgba_from_inks(samples);
      sink(row);
    }
  }

 private:
  template <class Work>
  void guarded(const Work& work) {
    errors_.guarded(decoder_, work);
  }

  /// Takes in all of a file that has several scans, such as a progressive one.
  void read_scans() {
    // Each scan is a pass over the whole image, and takes only a few bytes of a hostile file.
    constexpr int kMostScans = 500;
    decoder_.buffered_image = TRUE;
    guarded([&] {
      jpeg_start_decompress(&decoder_);
      while (jpeg_input_complete(&decoder_) == 0 && decoder_.input_scan_number <= kMostScans)
        jpeg_consume_input(&decoder_);
    });
    if (decoder_.input_scan_number > kMostScans) fail("the JPEG has more than {} scans", kMostScans);
    for (int c = 0; errors_.ran_out() && decoder_.coef_bits != nullptr && c < decoder_.num_components; ++c) {
      if (std::ranges::count(decoder_.coef_bits[c], 0) < DCTSIZE2) fail("the JPEG is cut short");
    }
  }

  /// JPEG files hold CMYK inverted: 255 is no ink.
  static void rgba_from_inks(std::vector<std::uint8_t>& samples) {
    for (std::size_t i = 0; i < samples.size(); i += 4) {
      for (std::size_t c = 0; c < 3; ++c) samples[i + c] = (samples[i + c] * samples[i + 3] + 127) / 255;
      samples[i + 3] = 255;
    }
  }

  JpegErrors errors_{"the JPEG is damaged"};
  jpeg_decompress_struct decoder_{};
  std::unique_ptr<jpeg_decompress_struct, decltype(&jpeg_destroy_decompress)> owner_{&decoder_,
                                                                                     jpeg_destroy_decompress};
};

}  // namespace

StoredSize jpeg_size(ByteSpan bytes) { return JpegReader(bytes).size(); }

Bitmap decode_jpeg(ByteSpan bytes) { return gather_rows(bytes, jpeg_size(bytes), read_jpeg_rows); }

bool inspect_jpeg(ByteSpan bytes, sheer::ImageHeader& header) {
  header.may_have_alpha = false;
  // libjpeg halves up to three times. It rounds an odd side up, so it is given only even ones.
  header.cheap_halvings = std::countr_zero(static_cast<unsigned>(header.width | header.height | 8));
  // Padding may follow the end marker.
  const std::string_view text = as_text(bytes);
  return text.substr(0, text.find_last_not_of(std::string_view("\0 \r\n", 4)) + 1).ends_with("\xFF\xD9");
}

void read_jpeg_rows(ByteSpan bytes, int halvings, const RowSink& sink) {
  if (std::optional<JpegScans> scans = split_scans(bytes)) {
    if (JpegReader reader(scans->without_ac); reader.can_take(*scans)) return reader.read(halvings, sink, &*scans);
  }
  JpegReader(bytes).read(halvings, sink);
}

}  // namespace sheer::images
