#include "formats/images/orientation.h"

#include <algorithm>
#include <string_view>

#include "formats/images/codecs.h"

namespace sheer::images {
namespace {

constexpr unsigned kAsStored = 1, kLastOrientation = 8;

/// 0 where the bytes end first.
std::size_t number_at(ByteSpan bytes, std::size_t offset, std::size_t size, bool big_endian = true) {
  if (offset > bytes.size() || size > bytes.size() - offset) return 0;
  std::size_t number = 0;
  for (std::size_t i = 0; i < size; ++i) number = number << 8 | bytes[offset + (big_endian ? i : size - 1 - i)];
  return number;
}

/// The TIFF structure inside a JPEG's EXIF segment, or nothing.
ByteSpan exif_of(ByteSpan file) {
  constexpr std::size_t kStartOfImage = 0xffd8, kStartOfScan = 0xffda, kApp1 = 0xffe1;
  constexpr std::string_view kSignature("Exif\0\0", 6);
  if (number_at(file, 0, 2) != kStartOfImage) return {};
  for (ByteSpan rest = file.subspan(2);;) {
    const std::size_t marker = number_at(rest, 0, 2), size = number_at(rest, 2, 2);
    if (marker == kStartOfScan || size < 2 || size + 2 > rest.size()) return {};
    const ByteSpan body = rest.subspan(4, size - 2);
    if (marker == kApp1 && body.size() > kSignature.size() &&
        std::ranges::equal(body.first(kSignature.size()), kSignature)) {
      return body.subspan(kSignature.size());
    }
    rest = rest.subspan(size + 2);
  }
}

std::size_t orientation_of(ByteSpan tiff) {
  constexpr std::size_t kOrientationTag = 0x112, kEntryBytes = 12, kValueOffset = 8;
  const bool big_endian = number_at(tiff, 0, 1) == 'M';
  const std::size_t directory = number_at(tiff, 4, 4, big_endian);
  for (std::size_t i = 0; i < number_at(tiff, directory, 2, big_endian); ++i) {
    const std::size_t entry = directory + 2 + kEntryBytes * i;
    if (number_at(tiff, entry, 2, big_endian) == kOrientationTag) {
      return number_at(tiff, entry + kValueOffset, 2, big_endian);
    }
  }
  return kAsStored;
}

}  // namespace

Bitmap upright(Bitmap bitmap, ByteSpan file) {
  const std::size_t orientation = orientation_of(exif_of(file));
  if (orientation <= kAsStored || orientation > kLastOrientation) return bitmap;

  // The first stored pixel belongs at the top left, top right, bottom right or bottom left, in that order.
  // From 5 on, the stored rows are columns.
  const std::size_t corner = (orientation - 1) % 4, width = bitmap.width, height = bitmap.height;
  const bool from_right = corner == 1 || corner == 2, from_bottom = corner >= 2, transposed = orientation > 4;
  const auto& stored = std::get<std::vector<std::uint8_t>>(bitmap.samples);
  std::vector<std::uint8_t> turned(stored.size());
  for (std::size_t row = 0; row < height; ++row) {
    for (std::size_t column = 0; column < width; ++column) {
      const std::size_t x = transposed ? row : column, y = transposed ? column : row;
      const std::size_t across = transposed ? height : width, down = transposed ? width : height;
      const std::size_t to = (from_bottom ? down - 1 - y : y) * across + (from_right ? across - 1 - x : x);
      std::copy_n(&stored[4 * (row * width + column)], 4, &turned[4 * to]);
    }
  }
  if (transposed) std::swap(bitmap.width, bitmap.height);
  bitmap.samples = std::move(turned);
  return bitmap;
}

}  // namespace sheer::images
