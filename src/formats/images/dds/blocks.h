// The block compressions of Direct3D, from the chapters on S3TC, RGTC and BPTC of the Khronos Data Format
// Specification. A block is 4x4 texels in reading order, and any bits are a valid block.
#pragma once

#include <array>
#include <cstdint>
#include <glm/glm.hpp>

namespace sheer::images::dds {

using Texel = glm::vec<4, std::uint8_t>;
using Block = std::array<Texel, 16>;

// These read 8 bytes. BC4 gives a grey.
Block decode_bc1(const std::uint8_t* bytes);
Block decode_bc4(const std::uint8_t* bytes, bool is_signed);

// These read 16 bytes. BC5 holds the x and y of normals, and its blue is their z.
Block decode_bc2(const std::uint8_t* bytes);
Block decode_bc3(const std::uint8_t* bytes);
Block decode_bc5(const std::uint8_t* bytes, bool is_signed);
std::array<glm::vec4, 16> decode_bc6h(const std::uint8_t* bytes, bool is_signed);
Block decode_bc7(const std::uint8_t* bytes);

/// Reads a block from its lowest bit up.
class BlockBits {
 public:
  explicit BlockBits(const std::uint8_t* bytes) : bytes_(bytes) {}

  /// At most 16.
  int take(int count) {
    if (count == 0) return 0;
    int bits = 0;
    for (int byte = (next_ + count - 1) / 8; byte >= next_ / 8; --byte) bits = bits << 8 | bytes_[byte];
    bits = bits >> next_ % 8 & ((1 << count) - 1);
    next_ += count;
    return bits;
  }

 private:
  const std::uint8_t* bytes_;
  int next_ = 0;
};

}  // namespace sheer::images::dds
