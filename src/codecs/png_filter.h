#pragma once

#include <cstddef>
#include <cstdint>

namespace sheer::codecs {

/// PNG's row filters, by their numbers in the file.
enum class PngFilter : std::uint8_t { none, sub, up, average, paeth };

/// Filters `size` bytes with Paeth's predictor. `above` is the row before, or zeros.
void paeth_filter_row(const std::uint8_t* row, const std::uint8_t* above, std::size_t size, std::size_t pixel_bytes,
                      std::uint8_t* out);

}  // namespace sheer::codecs
