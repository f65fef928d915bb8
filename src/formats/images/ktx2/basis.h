// The two encodings of Basis Universal, from Khronos's Data Format and KTX specifications. All throw `Error`.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <vector>

#include "base/fail.h"
#include "formats/images/codecs.h"

namespace sheer::images::ktx2 {

/// Reads from the lowest bit of each byte up.
class BitReader {
 public:
  explicit BitReader(ByteSpan bytes) : bytes_(bytes) {}

  /// Up to 32.
  std::uint32_t take(int count) {
    for (; held_ < count; held_ += 8) {
      if (next_ == bytes_.size()) fail("the KTX2 is cut short: a stream of bits ends early");
      bits_ |= std::uint64_t{bytes_[next_++]} << held_;
    }
    const auto value = static_cast<std::uint32_t>(bits_ & ((std::uint64_t{1} << count) - 1));
    bits_ >>= count, held_ -= count;
    return value;
  }

 private:
  ByteSpan bytes_;
  std::size_t next_ = 0;
  std::uint64_t bits_ = 0;
  int held_ = 0;
};

inline ByteSpan part_of(ByteSpan bytes, std::uint64_t offset, std::uint64_t length) {
  if (offset > bytes.size() || length > bytes.size() - offset)
    fail("the KTX2 is cut short: {} bytes from byte {} are not in it", length, offset);
  return bytes.subspan(offset, length);
}

template <class Number = std::uint32_t>
Number number_at(ByteSpan bytes, std::uint64_t offset) {
  Number number;
  std::memcpy(&number, part_of(bytes, offset, sizeof number).data(), sizeof number);
  return number;
}

using Texel = std::array<std::uint8_t, 4>;
using Block = std::array<Texel, 16>;

/// 8-bit texels, written a block of 4x4 at a time.
struct BlockImage {
  BlockImage(int its_width, int its_height)
      : width(its_width), height(its_height), samples(sample_count(width, height)) {}

  int columns() const { return (width + 3) / 4; }
  int rows() const { return (height + 3) / 4; }

  void put(int column, int row, const Block& block) {
    for (int y = 4 * row; y < std::min(4 * row + 4, height); ++y) {
      std::memcpy(&samples[sample_count(width, y) + sample_count(column, 4)], &block[sample_count(y % 4, 1)],
                  sample_count(std::min(4, width - 4 * column), 1));
    }
  }

  int width, height;
  std::vector<std::uint8_t> samples;
};

/// `blocks` holds 16 bytes for each block of `image`.
void decode_uastc(ByteSpan blocks, bool is_srgb, BlockImage& image);

/// Image `index` of the file's `image_count`, which lies in `level`. If it has one, a second slice goes into alpha.
void decode_etc1s(ByteSpan global_data, std::uint64_t image_count, std::size_t index, ByteSpan level,
                  BlockImage& image);

}  // namespace sheer::images::ktx2
