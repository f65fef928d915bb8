#include "formats/images/mip_chain.h"
#include <string_view>
#include "base/fail.h"

namespace sheer::images {
namespace {

using Bytes = std::vector<std::uint8_t>;

void put_words(Bytes& file, std::initializer_list<std::uint64_t> words, int bytes = 4) {
  for (const std::uint64_t word : words) {
    for (int i = 0; i < bytes; ++i) file.push_back(static_cast<std::uint8_t>(word >> 8 * i));
  }
}

const Bytes& texels_of(const Pixels& level) { return std::get<Bytes>(level.samples); }

/// Returns the width and the height.
std::pair<std::uint64_t, std::uint64_t> check_chain(std::span<const Pixels> levels) {
  if (levels.empty() || levels[0].width < 1 || levels[0].height < 1) fail("there is no level to write");
  int width = levels[0].width, height = levels[0].height;
  for (std::size_t i = 0; i < levels.size(); ++i, width /= 2, height /= 2) {
    const Pixels& level = levels[i];
    if (!std::holds_alternative<Bytes>(level.samples))
      fail("KTX2 and DDS are written with 8 bits, and these levels have more");
    if (width + height == 0 || level.width != std::max(width, 1) || level.height != std::max(height, 1) ||
        texels_of(level).size() != std::size_t{4} * level.width * level.height)
      fail("level {} is not half the size of the one before", i);
  }
  return {levels[0].width, levels[0].height};
}

}  // namespace

std::vector<std::uint8_t> encode_ktx2(std::span<const Pixels> levels, bool is_srgb) {
  constexpr std::uint64_t kUnorm = 37, kSrgb = 43;  // VK_FORMAT_R8G8B8A8_
  constexpr std::uint64_t kDescriptorBytes = 4 + 24 + 4 * 16, kAlpha = 15, kLinearSample = 0x10;
  constexpr std::string_view kWriter{"KTXwriter\0sheer\0", 16};
  const auto [width, height] = check_chain(levels);
  const std::uint64_t descriptor = 80 + 24 * levels.size(), keys = descriptor + kDescriptorBytes;
  Bytes file{0xAB, 'K', 'T', 'X', ' ', '2', '0', 0xBB, '\r', '\n', 0x1A, '\n'};
  put_words(file, {is_srgb ? kSrgb : kUnorm, 1, width, height, 0, 0, 1, levels.size(), 0});
  put_words(file, {descriptor, kDescriptorBytes, keys, 4 + kWriter.size(), 0, 0, 0, 0});
  // The index starts with the largest level, and the data with the smallest.
  std::uint64_t offset = keys + 4 + kWriter.size();
  for (const Pixels& level : levels) offset += texels_of(level).size();
  for (const Pixels& level : levels) {
    offset -= texels_of(level).size();
    put_words(file, {offset, texels_of(level).size(), texels_of(level).size()}, 8);
  }
  // Khronos's basic descriptor block: RGB with alpha, BT.709's primaries, and four bytes in one plane.
  put_words(file,
            {kDescriptorBytes, 0, 2 | (kDescriptorBytes - 4) << 16, 1 | 1 << 8 | (is_srgb ? 2U : 1U) << 16, 0, 4, 0});
  for (std::uint64_t sample = 0; sample < 4; ++sample) {
    const std::uint64_t channel = sample < 3 ? sample : kAlpha | (is_srgb ? kLinearSample : 0);
    put_words(file, {8 * sample | 7 << 16 | channel << 24, 0, 0, 255});
  }
  put_words(file, {kWriter.size()});
  file.insert(file.end(), kWriter.begin(), kWriter.end());
  for (std::size_t i = levels.size(); i-- > 0;)
    file.insert(file.end(), texels_of(levels[i]).begin(), texels_of(levels[i]).end());
  return file;
}

/// With Direct3D 9's header, for A8R8G8B8. Many readers refuse the header of Direct3D 10, which could name sRGB.
std::vector<std::uint8_t> encode_dds(std::span<const Pixels> levels) {
  constexpr std::uint64_t kFields = 0x2100F;  // DDSD_CAPS, HEIGHT, WIDTH, PITCH, PIXELFORMAT and MIPMAPCOUNT
  constexpr std::uint64_t kRgbWithAlpha = 0x41, kTextureWithMipmaps = 0x401008;
  constexpr std::string_view kWriter = "sheer";
  const auto [width, height] = check_chain(levels);
  Bytes file{'D', 'D', 'S', ' '};
  put_words(file, {124, kFields, height, width, 4 * width, 0, levels.size()});
  file.insert(file.end(), kWriter.begin(), kWriter.end());  // in 44 reserved bytes
  file.resize(file.size() + 44 - kWriter.size());
  put_words(file, {32, kRgbWithAlpha, 0, 32, 0xFF0000, 0xFF00, 0xFF, 0xFF000000, kTextureWithMipmaps, 0, 0, 0, 0});
  const std::size_t header_bytes = file.size();
  for (const Pixels& level : levels) file.insert(file.end(), texels_of(level).begin(), texels_of(level).end());
  for (std::size_t i = header_bytes; i < file.size(); i += 4) std::swap(file[i], file[i + 2]);
  return file;
}

}  // namespace sheer::images
