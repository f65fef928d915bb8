#pragma once

#include <cstddef>
#include <cstdint>

namespace sheer::codecs {

/// PNG's row filters, by their numbers in the file.
enum class PngFilter : std::uint8_t { none, sub, up, average, paeth };

/// Filters `size` bytes with Paeth's predictor. `above` is the row before, or zeros.
void paeth_filter_row(const std::uint8_t* row, const std::uint8_t* above, std::size_t size, std::size_t pixel_bytes,
                      std::uint8_t* out);

/// Undoes the filter on `width` pixels of 3 or 4 bytes, and writes RGBA. `above` is the RGBA row before, or zeros.
/// Reads one byte past the last RGB pixel. `out` may overlap `in`, if it never catches up with it.
void unfilter_to_rgba(PngFilter filter, const std::uint8_t* in, const std::uint8_t* above, std::size_t width,
                      std::size_t pixel_bytes, std::uint8_t* out);

/// Undoes the filter on `size` bytes, for pixels of any size.
void unfilter_row(PngFilter filter, const std::uint8_t* in, const std::uint8_t* above, std::size_t size,
                  std::size_t pixel_bytes, std::uint8_t* out);

}  // namespace sheer::codecs
