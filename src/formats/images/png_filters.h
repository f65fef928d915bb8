#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

namespace sheer::images {

/// PNG's rows as they are inflated. Each starts with a byte that names its filter, from 0 to 4.
struct FilteredRows {
  /// This many bytes before and after the rows must be readable.
  static constexpr std::size_t kMargin = 128;

  std::uint8_t* bytes;
  std::size_t row_bytes;  // without that first byte
  std::size_t count;
  int pixel_bytes;  // 1 where a pixel is smaller than a byte

  std::uint8_t* row(std::size_t y) const { return bytes + y * (row_bytes + 1) + 1; }
};

using RowOfBytes = std::function<void(const std::uint8_t*)>;

/// Undoes the filters in place, a byte at a time, and hands each row to `sink`.
void unfilter(const FilteredRows& rows, const RowOfBytes& sink);

/// The same in vectors, for pixels of up to four bytes, which `sink` gets as four bytes each: RGBA as it is, RGB with
/// an alpha of 255, two bytes as grey and alpha, and one as an opaque grey.
void unfilter_to_rgba(const FilteredRows& rows, const RowOfBytes& sink);

}  // namespace sheer::images
