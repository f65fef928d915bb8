#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "base/memory.h"

namespace sheer {

/// A file's bytes, to be read once from start to end.
struct ByteSource {
  std::uint64_t size = 0;
  /// Fills its argument unless the end comes first, and returns how much it wrote. Throws `Error`.
  std::function<std::size_t(std::span<std::uint8_t>)> read;

  /// `bytes` must outlive it.
  static ByteSource of(std::span<const std::uint8_t> bytes) {
    return {bytes.size(), [bytes](std::span<std::uint8_t> out) mutable {
              const std::size_t count = std::min(out.size(), bytes.size());
              std::copy_n(bytes.begin(), count, out.begin());
              bytes = bytes.subspan(count);
              return count;
            }};
  }

  std::vector<std::uint8_t> read_all() const {
    std::vector<std::uint8_t> bytes;
    reserve_in_huge_pages(bytes, size);
    bytes.resize(size);
    bytes.resize(read(bytes));
    return bytes;
  }
};

}  // namespace sheer
