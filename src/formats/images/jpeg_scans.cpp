#include "formats/images/jpeg_scans.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <map>
#include <numeric>

namespace sheer::images {
namespace {

/// Where each coefficient of the zigzag order lies in its block.
constexpr std::array<std::uint8_t, 64> kZigzag = [] {
  std::array<std::uint8_t, 64> places{};
  for (int diagonal = 0, k = 0; diagonal < 15; ++diagonal) {
    for (int i = std::max(0, diagonal - 7); i <= std::min(diagonal, 7); ++i)
      places[k++] = diagonal % 2 == 1 ? 8 * i + diagonal - i : 8 * (diagonal - i) + i;
  }
  return places;
}();

enum JpegMarker { kProgressiveFrame = 0xC2, kHuffmanTables = 0xC4, kEnd = 0xD9, kScan = 0xDA, kRestartInterval = 0xDD };

bool is_restart(std::uint8_t marker) { return marker >= 0xD0 && marker <= 0xD7; }

/// The place of the first 0xFF from `from` on, or the size.
std::size_t find_escape(ByteSpan bytes, std::size_t from) {
  const void* found = from < bytes.size() ? std::memchr(&bytes[from], 0xFF, bytes.size() - from) : nullptr;
  return found != nullptr ? static_cast<const std::uint8_t*>(found) - bytes.data() : bytes.size();
}

/// The length of the coded data with which `rest` starts.
std::size_t length_of_scan(ByteSpan rest) {
  std::size_t at = find_escape(rest, 0);
  while (at + 1 < rest.size() && (rest[at + 1] == 0 || is_restart(rest[at + 1]))) at = find_escape(rest, at + 2);
  return at;
}

bool read_huffman_tables(ByteSpan body, std::map<int, JpegCodes>& tables) {
  while (body.size() >= 17) {
    const ByteSpan counts = body.subspan(1, 16);
    const std::size_t total = std::accumulate(counts.begin(), counts.end(), std::size_t{0});
    int unused_codes = 1;
    for (const int count : counts) unused_codes = std::max(2 * unused_codes - count, -1);
    if (unused_codes < 0 || 17 + total > body.size()) return false;
    tables[body[0]] = {counts, body.subspan(17, total)};
    body = body.subspan(17 + total);
  }
  return body.empty();
}

/// Whether each coefficient gets its bits in order, and each bit once.
bool is_regular(const std::vector<AcScan>& scans) {
  std::map<int, std::array<int, 64>> known_bits;  // one more than the lowest, or 0 for none
  for (const AcScan& scan : scans) {
    const AcScan::Header& header = scan.header();
    const bool refines = header.previous_bit > 0;
    if (header.first > header.last || header.last > 63 || header.bit > 13) return false;
    if (refines && header.bit != header.previous_bit - 1) return false;
    for (int k = header.first; k <= header.last; ++k) {
      if (std::exchange(known_bits[header.component_id][k], header.bit + 1) != (refines ? header.previous_bit + 1 : 0))
        return false;
    }
  }
  return true;
}

}  // namespace

/// Reads from the most significant bit on. It checks no bounds, so the bytes are padded by more than a block can take.
class AcScan::Bits {
 public:
  static constexpr std::size_t kPadding = 512;
  static constexpr int kMostAtOnce = 57;

  /// The next `kMostAtOnce` bits or more, from the top of the word down.
  std::uint64_t peek() const {
    std::uint64_t word = 0;
    std::memcpy(&word, bytes + position / 8, sizeof word);
    return (std::endian::native == std::endian::little ? __builtin_bswap64(word) : word) << position % 8;
  }

  /// The top `count` bits of a word, for a count from 0 to 63.
  static std::uint64_t top(std::uint64_t word, int count) { return word >> 1 >> (63 - count); }

  /// Shifts the next `count` bits into `word`.
  void append_to(std::uint64_t& word, int count) {
    if (count > kMostAtOnce) [[unlikely]] {
      word = word << 32 | top(peek(), 32);
      position += 32, count -= 32;
    }
    word = word << count | top(peek(), count);
    position += count;
  }

  const std::uint8_t* bytes;
  std::size_t position;
};

AcScan::AcScan(const Header& header, const JpegCodes& codes, ByteSpan data) : header_(header), codes_(codes) {
  for (int length = 1, code = 0, index = 0; length <= kQuickBits; ++length, code *= 2) {
    const int spare = kQuickBits - length;
    for (int i = 0; i < codes.counts[length - 1]; ++i)
      std::fill_n(&short_codes_[code++ << spare], 1 << spare, length << 8 | codes.symbols[index++]);
  }
  bytes_.reserve(data.size() + Bits::kPadding);
  for (std::size_t from = 0; from < data.size();) {
    const std::size_t escape = find_escape(data, from);
    const bool restarts = escape + 1 < data.size() && data[escape + 1] != 0;
    bytes_.insert(bytes_.end(), &data[from], data.data() + std::min(escape + (restarts ? 0 : 1), data.size()));
    if (restarts) ends_.push_back(8 * bytes_.size());
    from = escape + 2;
  }
  ends_.push_back(8 * bytes_.size());
  bytes_.resize(bytes_.size() + Bits::kPadding);
}

inline unsigned AcScan::code_at(std::uint64_t bits) const {
  if (const unsigned quick = short_codes_[bits >> (64 - kQuickBits)]; quick != 0) [[likely]]
    return quick;
  for (unsigned length = 1, first_code = 0, first_index = 0; length <= 16; ++length) {
    const unsigned count = codes_.counts[length - 1], offset = (bits >> (64 - length)) - first_code;
    if (offset < count) return length << 8 | codes_.symbols[first_index + offset];
    first_code = 2 * (first_code + count), first_index += count;
  }
  return 0;
}

inline bool AcScan::read_first(Bits& bits, JpegBlock& block, std::uint64_t& nonzero) {
  for (int k = header_.first, last = header_.last, bit = header_.bit; k <= last; ++k) {
    const std::uint64_t next = bits.peek();
    const int code = static_cast<int>(code_at(next)), length = code >> 8, zeros = code >> 4 & 15, size = code & 15;
    if (size == 0 && zeros < 15) {
      ended_blocks_ = (1 << zeros) + static_cast<int>(Bits::top(next << length, zeros)) - 1;
      bits.position += length + zeros;
      return code != 0;
    }
    bits.position += length + size, k += zeros;
    if (size == 0) continue;
    if (k > last) return false;
    // A value whose first bit is 0 is negative.
    const auto value = static_cast<int>(Bits::top(next << length, size)), is_positive = value >> (size - 1);
    block[kZigzag[k]] = static_cast<std::int16_t>((value + ((is_positive - 1) & (1 - (1 << size)))) << bit);
    nonzero |= std::uint64_t{1} << k;
  }
  return true;
}

/// A code says how many coefficients that are still zero come before the next new one. Every coefficient on the way
/// that is not zero gets a bit too. Masks find the place with hardly a branch, and those bits are applied together at
/// the end.
inline bool AcScan::read_refinement(Bits& bits, JpegBlock& block, std::uint64_t& nonzero) {
  const std::uint64_t band = ~std::uint64_t{0} >> (63 - header_.last) >> header_.first << header_.first;
  const std::uint64_t old = nonzero & band;
  const int one = 1 << header_.bit;
  std::uint64_t corrections = 0, still_zero = band & ~old;
  int k = header_.first, corrected = 0;
  if (ended_blocks_ > 0) {
    --ended_blocks_;
  } else {
    for (const int last = header_.last; k <= last;) {
      const std::uint64_t next = bits.peek();
      const int code = static_cast<int>(code_at(next)), length = code >> 8, zeros = code >> 4 & 15, size = code & 15;
      if (size == 0 && zeros < 15) {
        if (code == 0) return false;
        ended_blocks_ = (1 << zeros) + static_cast<int>(Bits::top(next << length, zeros)) - 1;
        bits.position += length + zeros;
        break;
      }
      // Subtracting 1 clears the lowest bit, and subtracting 0 clears none.
      for (int i = 0; i < 3; ++i) still_zero &= still_zero - (zeros > i ? 1 : 0);
      for (int i = 3; i < zeros; ++i) still_zero &= still_zero - 1;
      bits.position += length + size;
      if (size > 1 || (size == 1 && still_zero == 0)) return false;
      if (still_zero == 0) break;
      const int place = std::countr_zero(still_zero), passed = place - k - zeros;
      bits.append_to(corrections, passed);
      block[kZigzag[place]] = static_cast<std::int16_t>((2 * static_cast<int>(next << length >> 63) - 1) * one * size);
      nonzero |= static_cast<std::uint64_t>(size) << place;
      still_zero &= still_zero - 1, corrected += passed, k = place + 1;
    }
  }
  if (old == 0) return true;
  const int count = std::popcount(old);
  bits.append_to(corrections, count - corrected);
  corrections <<= 64 - count;
  for (std::uint64_t rest = old; rest != 0; rest &= rest - 1, corrections <<= 1) {
    std::int16_t& value = block[kZigzag[std::countr_zero(rest)]];
    value = static_cast<std::int16_t>(value + static_cast<int>(corrections >> 63) * (value >> 15 | 1) * one);
  }
  return true;
}

AcScan::Status AcScan::decode(std::span<JpegBlock> blocks, std::uint64_t* nonzero) {
  Bits bits{bytes_.data(), position_};
  for (JpegBlock& block : blocks) {
    if (header_.restart_interval > 0 && blocks_in_interval_++ == header_.restart_interval) {
      if (interval_ + 1 == ends_.size()) return Status::cut_short;
      bits.position = ends_[interval_++], blocks_in_interval_ = 1, ended_blocks_ = 0;
    }
    std::uint64_t mask = *nonzero;
    bool is_valid = true;
    if (header_.previous_bit > 0) {
      is_valid = read_refinement(bits, block, mask);
    } else if (ended_blocks_ > 0) {
      --ended_blocks_;
    } else {
      is_valid = read_first(bits, block, mask);
    }
    *nonzero++ = mask;
    if (bits.position > ends_[interval_]) return Status::cut_short;
    if (!is_valid) return Status::bad_code;
  }
  position_ = bits.position;
  return Status::fine;
}

std::optional<JpegScans> split_scans(ByteSpan file) {
  constexpr int kAcTables = 0x10;
  constexpr std::size_t kMostScans = 100;  // Real files have about ten.
  JpegScans scans{{0xFF, 0xD8}, {}};
  std::map<int, JpegCodes> tables;
  bool is_progressive = false;
  int restart_interval = 0;
  std::size_t scan_count = 0;
  for (ByteSpan rest = file.subspan(2); rest.size() >= 2 && rest[0] == 0xFF;) {
    const int marker = rest[1];
    if (marker == kEnd) {
      scans.without_ac.insert(scans.without_ac.end(), {0xFF, kEnd});
      return is_progressive && is_regular(scans.ac) ? std::optional(std::move(scans)) : std::nullopt;
    }
    std::size_t size = rest.size() >= 4 ? 2 + (rest[2] << 8 | rest[3]) : 0;
    if (size < 4 || size > rest.size()) break;
    const ByteSpan body = rest.subspan(4, size - 4);
    is_progressive = is_progressive || marker == kProgressiveFrame;
    if (marker == kHuffmanTables && !read_huffman_tables(body, tables)) break;
    if (marker == kRestartInterval && body.size() == 2) restart_interval = body[0] << 8 | body[1];
    if (marker == kScan && (!is_progressive || ++scan_count > kMostScans)) break;
    const ByteSpan data = rest.subspan(size, marker == kScan ? length_of_scan(rest.subspan(size)) : 0);
    size += data.size();
    if (marker == kScan && body.size() == 6 && body[0] == 1 && body[3] > 0) {
      const auto codes = tables.find(kAcTables | (body[2] & 15));
      if (codes == tables.end()) break;
      const AcScan::Header header{body[1], body[3], body[4], body[5] >> 4, body[5] & 15, restart_interval};
      scans.ac.emplace_back(header, codes->second, data);
    } else {
      scans.without_ac.insert(scans.without_ac.end(), rest.data(), rest.data() + size);
    }
    rest = rest.subspan(size);
  }
  return std::nullopt;
}

}  // namespace sheer::images
