#pragma once

// The AC scans of a progressive JPEG, as Annex G of ITU-T T.81 gives them.

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "formats/images/codecs.h"

namespace sheer::images {

/// The 64 coefficients of one block, row by row.
using JpegBlock = std::int16_t[64];

/// A Huffman table, as a DHT segment gives it.
struct JpegCodes {
  ByteSpan counts, symbols;  // how many codes have each length from 1 to 16, and what they stand for
};

/// One pass over a band of the AC coefficients of one component. It is decoded a few blocks at a time.
class AcScan {
 public:
  struct Header {
    int component_id;
    int first, last;  // the band, in zigzag order
    int previous_bit,
        bit;  // the lowest bit that was known before it, or 0 in a first scan; and the lowest that it gives
    int restart_interval;  // in blocks; 0 for none
  };

  /// `data` is the scan as the file holds it, with its stuffed bytes and restart markers.
  AcScan(const Header& header, const JpegCodes& codes, ByteSpan data);

  const Header& header() const { return header_; }

  enum class Status { fine, cut_short, bad_code };

  /// Decodes the next blocks. Bit k of each `nonzero` says whether that block's coefficient k, in zigzag order, is.
  Status decode(std::span<JpegBlock> blocks, std::uint64_t* nonzero);

 private:
  class Bits;
  static constexpr int kQuickBits = 10;

  /// A code's symbol, with its length in the byte above; 0 if `bits` start with no code.
  unsigned code_at(std::uint64_t bits) const;
  bool read_first(Bits& bits, JpegBlock& block, std::uint64_t& nonzero);
  bool read_refinement(Bits& bits, JpegBlock& block, std::uint64_t& nonzero);

  Header header_;
  JpegCodes codes_;
  std::array<std::uint16_t, 1 << kQuickBits> short_codes_{};
  std::vector<std::uint8_t> bytes_;  // without stuffing or markers
  std::vector<std::size_t> ends_;    // of the restart intervals, in bits
  std::size_t position_ = 0, interval_ = 0;
  int blocks_in_interval_ = 0;
  int ended_blocks_ = 0;  // how many more blocks have no new coefficients in this band
};

/// A progressive JPEG, taken apart.
struct JpegScans {
  std::vector<std::uint8_t> without_ac;  // a JPEG file with all but the AC scans
  std::vector<AcScan> ac;
};

/// Empty unless `file` is a whole, regular progressive JPEG with Huffman codes. The scans refer to `file`.
std::optional<JpegScans> split_scans(ByteSpan file);

}  // namespace sheer::images
