#include <zlib.h>
#include <zstd.h>
#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <glm/glm.hpp>
#include <limits>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.h"
#include "formats/images/ktx2/basis.h"
#include "formats/images/on_demand.h"

namespace sheer::images {
namespace {

using ktx2::number_at;
using ktx2::part_of;

enum ColorModel { kPlain = 1, kEtc1s = 163, kUastc = 166 };
enum Supercompression { kNotPacked, kBasisLz, kZstandard, kZlib };

/// One channel of a texel, from the Data Format Descriptor.
struct Sample {
  int offset = 0, bits = 0, id = 0;
  bool is_float = false, is_signed = false;
};

/// A file, and one of its levels.
struct Container {
  explicit Container(ByteSpan file, int level_number = 0)
      : bytes(file),
        index(level_number),
        width(index == 0 ? number_at(file, 20) : std::max(number_at(file, 20) >> index, 1U)),
        height(std::max(number_at(file, 24) >> index, 1U)),
        level_count(std::max(number_at(file, 40), 1U)),
        supercompression(number_at(file, 44)) {
    const ByteSpan descriptor = part_of(file, number_at(file, 48), number_at(file, 52));
    const auto byte = [&](std::size_t offset) -> int { return number_at<std::uint8_t>(descriptor, offset); };
    model = byte(12), is_srgb = byte(14) == 2, is_premultiplied = (byte(15) & 1) != 0, texel_bytes = byte(20);
    for (std::size_t at = 28; at + 16 <= std::size_t{4} + number_at<std::uint16_t>(descriptor, 10); at += 16) {
      samples.push_back({number_at<std::uint16_t>(descriptor, at), byte(at + 2) + 1, byte(at + 3) & 15,
                         (byte(at + 3) & 0x80) != 0, (byte(at + 3) & 0x40) != 0});
      texel_bytes = std::max(texel_bytes, (samples.back().offset + samples.back().bits + 7) / 8);
    }
    const bool is_plain = model == kPlain && samples.size() <= 4 && texel_bytes <= 16 &&
                          std::ranges::all_of(samples, [](const Sample& sample) {
                            return sample.is_float ? sample.offset % 8 == 0 && (sample.bits == 16 || sample.bits == 32)
                                                   : sample.bits <= 16 && !sample.is_signed;
                          });
    if (samples.empty() || (!is_plain && model != kEtc1s && model != kUastc))
      fail("a KTX2 of Vulkan's format {} cannot be read, only ETC1S, UASTC and plain texels", number_at(file, 12));
    if (supercompression > kZlib || (supercompression == kBasisLz) != (model == kEtc1s))
      fail("the KTX2's supercompression {} cannot be read", supercompression);
    if (number_at(file, 28) > 1 || number_at(file, 32) > 1 || number_at(file, 36) != 1)
      fail("the KTX2 is a cube, an array or a volume, and not one image");
  }

  int bytes_per_sample() const { return model != kPlain ? 1 : samples[0].is_float ? 4 : samples[0].bits > 8 ? 2 : 1; }

  /// Empty if the file has no such key.
  std::string_view value_of(std::string_view key) const {
    const ByteSpan pairs = part_of(bytes, number_at(bytes, 56), number_at(bytes, 60));
    for (std::uint64_t at = 0; at + 4 <= pairs.size(); at += (number_at(pairs, at) + std::uint64_t{7}) / 4 * 4) {
      const std::string_view pair = as_text(part_of(pairs, at + 4, number_at(pairs, at)));
      if (pair.size() > key.size() && pair.starts_with(key) && pair[key.size()] == '\0')
        return pair.substr(key.size() + 1);
    }
    return {};
  }

  ByteSpan stored_level() const {
    const std::size_t entry = 80 + std::size_t{24} * index;
    return part_of(bytes, number_at<std::uint64_t>(bytes, entry), number_at<std::uint64_t>(bytes, entry + 8));
  }

  /// The level, which must have `size` bytes. It may lie in `unpacked`.
  ByteSpan level(std::size_t size, std::vector<std::uint8_t>& unpacked) const {
    const ByteSpan stored = stored_level();
    if (supercompression == kNotPacked) return part_of(stored, 0, size);
    unpacked.resize(size);
    uLongf length = size;
    const bool is_whole =
        supercompression == kZstandard
            ? ZSTD_decompress(unpacked.data(), size, stored.data(), stored.size()) == size
            : uncompress(unpacked.data(), &length, stored.data(), stored.size()) == Z_OK && length == size;
    if (!is_whole) fail("the KTX2 is damaged: its image does not unpack to {} bytes", size);
    return unpacked;
  }

  ByteSpan bytes;
  int index;
  std::uint32_t width, height, level_count, supercompression;
  int model = 0, texel_bytes = 0;
  bool is_srgb = false, is_premultiplied = false;
  std::vector<Sample> samples;
};

template <class Value>
constexpr Value kWhole = std::is_integral_v<Value> ? std::numeric_limits<Value>::max() : 1;

template <class Value>
Value value_of(const Sample& sample, ByteSpan texel) {
  ktx2::BitReader reader(texel.subspan(sample.offset / 8));
  reader.take(sample.offset % 8);
  const std::uint32_t bits = reader.take(sample.bits);
  const float number = !sample.is_float    ? static_cast<float>(bits) / static_cast<float>((1 << sample.bits) - 1)
                       : sample.bits == 32 ? std::bit_cast<float>(bits)
                                           : glm::unpackHalf2x16(bits).x;
  if constexpr (std::is_floating_point_v<Value>) return number > 0 ? std::min(number, 65504.0F) : 0;
  return number > 0 ? static_cast<Value>(std::lrint(std::min(number, 1.0F) * kWhole<Value>)) : 0;
}

template <class Value>
std::vector<Value> decode_plain(const Container& file) {
  std::vector<std::uint8_t> unpacked;
  const std::size_t count = std::size_t{file.width} * file.height;
  const ByteSpan texels = file.level(count * file.texel_bytes, unpacked);
  std::vector<Value> values(4 * count);
  for (std::size_t i = 0; i < count; ++i) {
    values[4 * i + 3] = kWhole<Value>;
    for (const Sample& sample : file.samples)
      values[4 * i + std::min(sample.id, 3)] =
          value_of<Value>(sample, texels.subspan(i * file.texel_bytes, file.texel_bytes));
  }
  return values;
}

/// Each channel becomes the one that `order` names, or 0 or 1.
template <class Value>
void swizzle(std::vector<Value>& values, std::string_view order) {
  if (order.size() < 4 || order.starts_with("rgba")) return;
  for (std::size_t i = 0; i < values.size(); i += 4) {
    const std::array<Value, 6> sources{values[i], values[i + 1], values[i + 2], values[i + 3], 0, kWhole<Value>};
    for (int c = 0; c < 4; ++c)
      values[i + c] = sources[std::min<std::size_t>(std::string_view("rgba01").find(order[c]), 5)];
  }
}

std::vector<std::uint8_t> decode_basis(const Container& file) {
  ktx2::BlockImage image(static_cast<int>(file.width), static_cast<int>(file.height));
  std::vector<std::uint8_t> unpacked;
  if (file.model == kUastc) {
    ktx2::decode_uastc(file.level(std::size_t{16} * image.columns() * image.rows(), unpacked), file.is_srgb, image);
  } else {
    const ByteSpan global_data =
        part_of(file.bytes, number_at<std::uint64_t>(file.bytes, 64), number_at<std::uint64_t>(file.bytes, 72));
    ktx2::decode_etc1s(global_data, file.level_count, file.index, file.stored_level(), image);
  }
  // Two channels of data are stored as a grey and an alpha.
  constexpr int kEtc1sGreen = 4, kUastcRedAndGreen = 5;
  if (file.value_of("KTXswizzle").empty() &&
      file.samples.back().id == (file.model == kEtc1s ? kEtc1sGreen : kUastcRedAndGreen))
    swizzle(image.samples, "ra01");
  return std::move(image.samples);
}

template <class Value>
Bitmap finished(const Container& file, std::vector<Value> values) {
  swizzle(values, file.value_of("KTXswizzle"));
  const std::size_t row = sample_count(file.width, 1);
  const bool runs_up = file.value_of("KTXorientation").starts_with("ru");
  for (std::size_t y = 0; runs_up && y < file.height / 2; ++y)
    std::swap_ranges(&values[y * row], &values[y * row] + row, &values[(file.height - 1 - y) * row]);
  // A bitmap's floats are premultiplied, and its integers are not.
  for (std::size_t i = 0; file.is_premultiplied != std::is_floating_point_v<Value> && i < values.size(); ++i) {
    const double alpha = std::min(1.0, static_cast<double>(values[i | 3]) / kWhole<Value>);
    if (i % 4 != 3 && std::is_floating_point_v<Value>) values[i] = static_cast<Value>(values[i] * alpha);
    if (i % 4 != 3 && std::is_integral_v<Value> && alpha > 0)
      values[i] = static_cast<Value>(std::min<double>(std::round(values[i] / alpha), kWhole<Value>));
  }
  return {static_cast<int>(file.width), static_cast<int>(file.height), std::move(values)};
}

Bitmap decode_level(const Container& file) {
  if (file.model != kPlain) return finished(file, decode_basis(file));
  if (file.bytes_per_sample() == 4) return finished(file, decode_plain<float>(file));
  return file.bytes_per_sample() == 2 ? finished(file, decode_plain<std::uint16_t>(file))
                                      : finished(file, decode_plain<std::uint8_t>(file));
}

}  // namespace

StoredSize ktx2_size(ByteSpan bytes) {
  const Container file(bytes);
  return {file.width, file.height, file.bytes_per_sample()};
}

Bitmap decode_ktx2(ByteSpan bytes) { return decode_level(Container(bytes)); }

bool inspect_ktx2(ByteSpan bytes, sheer::ImageHeader& header) {
  const Container file(bytes);
  // Basis marks a texture with alpha by a second slice, or by its one sample's channel.
  const bool is_rgb = file.model != kPlain && file.samples.size() == 1 && file.samples[0].id == 0;
  header.may_have_alpha = !is_rgb || !file.value_of("KTXswizzle").empty();
  const auto levels = std::min<std::uint32_t>(file.level_count, std::bit_width(std::max(file.width, file.height)));
  header.cheap_halvings = static_cast<int>(levels) - 1;
  header.halves_color = true;
  return !file.stored_level().empty();  // The largest level comes last in the file.
}

void read_ktx2_rows(ByteSpan bytes, int halvings, const RowSink& sink) {
  send_rows(decode_level(Container(bytes, halvings)), sink);
}

}  // namespace sheer::images
