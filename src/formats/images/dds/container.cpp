// DirectDraw Surface, from Microsoft's programming guide. The largest level of the first image comes first in the
// file, and is the one that is read.
#include <algorithm>
#include <bit>
#include <cstring>
#include <glm/gtc/packing.hpp>
#include <string_view>

#include "base/parallel.h"
#include "base/text.h"
#include "formats/images/codecs.h"
#include "formats/images/dds/blocks.h"

namespace sheer::images {
namespace dds {
namespace {

enum class Coding { bc1, bc2, bc3, bc4, bc5, bc6h, bc7, masks, half_floats, floats };

struct Format {
  Coding coding = Coding::masks;
  std::size_t unit_bytes = 0;  // of a block, or of a pixel
  bool is_signed = false, is_premultiplied = false;
  std::array<std::uint64_t, 4> masks{};

  int unit_side() const { return coding <= Coding::bc7 ? 4 : 1; }
  bool is_float() const { return coding == Coding::bc6h || coding > Coding::masks; }
};

std::uint32_t word_at(ByteSpan bytes, std::size_t offset) {
  std::uint32_t word = 0;
  if (bytes.size() < offset + sizeof word) fail("the DDS is cut short: it ends inside its header");
  std::memcpy(&word, &bytes[offset], sizeof word);
  return word;
}

Format format_of_dxgi(std::uint32_t code) {
  using enum Coding;
  const auto within = [&](std::uint32_t first, std::uint32_t last) { return code >= first && code <= last; };
  if (code == 2) return {floats, 16};
  if (code == 10) return {half_floats, 8};
  if (code == 11) return {.unit_bytes = 8, .masks = {0xFFFF, 0xFFFF0000, 0xFFFFULL << 32, 0xFFFFULL << 48}};
  if (code == 24) return {.unit_bytes = 4, .masks = {0x3FF, 0xFFC00, 0x3FF00000, 0xC0000000}};
  if (within(27, 29)) return {.unit_bytes = 4, .masks = {0xFF, 0xFF00, 0xFF0000, 0xFF000000}};
  if (code == 61) return {.unit_bytes = 1, .masks = {0xFF, 0xFF, 0xFF, 0}};
  if (within(70, 72)) return {bc1, 8};
  if (within(73, 75)) return {bc2, 16};
  if (within(76, 78)) return {bc3, 16};
  if (within(79, 81)) return {bc4, 8, code == 81};
  if (within(82, 84)) return {bc5, 16, code == 84};
  if (code == 85) return {.unit_bytes = 2, .masks = {0xF800, 0x7E0, 0x1F, 0}};
  if (code == 87 || within(90, 91)) return {.unit_bytes = 4, .masks = {0xFF0000, 0xFF00, 0xFF, 0xFF000000}};
  if (code == 88 || within(92, 93)) return {.unit_bytes = 4, .masks = {0xFF0000, 0xFF00, 0xFF, 0}};
  if (within(94, 96)) return {bc6h, 16, code == 96};
  if (within(97, 99)) return {bc7, 16};
  fail("a DDS of DXGI format {} cannot be read: convert it to PNG", code);
}

/// Before Direct3D 10, a format was four letters or a small number.
Format format_of_letters(std::string_view letters) {
  constexpr std::pair<std::string_view, std::uint32_t> kAsDxgi[] = {
      {"DXT1", 71}, {"DXT2", 74}, {"DXT3", 74}, {"DXT4", 77}, {"DXT5", 77}, {"ATI1", 80}, {"BC4U", 80},
      {"BC4S", 81}, {"ATI2", 83}, {"BC5U", 83}, {"BC5S", 84}, {"$", 11},    {"q", 10},    {"t", 2}};
  for (const auto& [known, code] : kAsDxgi) {
    if (known != letters.substr(0, letters.find('\0'))) continue;
    Format format = format_of_dxgi(code);
    format.is_premultiplied = known == "DXT2" || known == "DXT4";
    return format;
  }
  fail("a DDS of the format {:?} cannot be read: convert it to PNG", letters);
}

Format format_of_masks(ByteSpan bytes) {
  constexpr std::uint32_t kHasAlpha = 0x3, kColor = 0x40, kGrey = 0x20000;
  const std::uint32_t flags = word_at(bytes, 80), bits = word_at(bytes, 88), red = word_at(bytes, 92);
  if ((flags & (kHasAlpha | kColor | kGrey)) == 0 || bits == 0 || bits > 32 || bits % 8 != 0)
    fail("this kind of DDS cannot be read: convert it to PNG");
  const bool is_grey = (flags & kGrey) != 0;
  return {.unit_bytes = bits / 8,
          .masks = {red, is_grey ? red : word_at(bytes, 96), is_grey ? red : word_at(bytes, 100),
                    (flags & kHasAlpha) != 0 ? word_at(bytes, 104) : 0}};
}

struct Surface {
  explicit Surface(ByteSpan bytes) : width(word_at(bytes, 16)), height(word_at(bytes, 12)) {
    constexpr std::uint32_t kHasLetters = 0x4, kPremultiplied = 2, kOpaque = 3;
    word_at(bytes, 124);
    const std::string_view letters = (word_at(bytes, 80) & kHasLetters) != 0 ? as_text(bytes.subspan(84, 4)) : "";
    if (letters == "DX10") {
      format = format_of_dxgi(word_at(bytes, 128));
      format.is_premultiplied = (word_at(bytes, 144) & 7) == kPremultiplied;
      is_opaque = (word_at(bytes, 144) & 7) >= kOpaque;  // or its fourth channel is not alpha
    } else {
      format = letters.empty() ? format_of_masks(bytes) : format_of_letters(letters);
    }
    data = bytes.subspan(letters == "DX10" ? 148 : 128);
    const int side = format.unit_side();
    across = (width + side - 1) / side, down = (height + side - 1) / side;
    if (across > 0 && data.size() / format.unit_bytes / across < down)
      fail("the DDS is cut short: it claims {}x{} pixels", width, height);
  }

  std::size_t width, height, across = 0, down = 0;  // in pixels, and in units
  Format format;
  bool is_opaque = false;
  ByteSpan data;
};

Block decode_unit(const Format& format, const std::uint8_t* bytes) {
  if (format.coding == Coding::bc1) return decode_bc1(bytes);
  if (format.coding == Coding::bc2) return decode_bc2(bytes);
  if (format.coding == Coding::bc3) return decode_bc3(bytes);
  if (format.coding == Coding::bc4) return decode_bc4(bytes, format.is_signed);
  if (format.coding == Coding::bc5) return decode_bc5(bytes, format.is_signed);
  if (format.coding == Coding::bc7) return decode_bc7(bytes);
  std::uint64_t pixel = 0;
  std::memcpy(&pixel, bytes, format.unit_bytes);
  Block block{Texel(0, 0, 0, 255)};
  for (int c = 0; c < 4; ++c) {
    if (const std::uint64_t mask = format.masks[c]; mask != 0) {
      const std::uint64_t full = mask >> std::countr_zero(mask);
      block[0][c] = (((pixel & mask) >> std::countr_zero(mask)) * 255 + full / 2) / full;
    }
  }
  return block;
}

std::array<glm::vec4, 16> decode_float_unit(const Format& format, const std::uint8_t* bytes) {
  if (format.coding == Coding::bc6h) return decode_bc6h(bytes, format.is_signed);
  std::array<glm::vec4, 16> block{};
  if (format.coding == Coding::floats) std::memcpy(&block[0].r, bytes, sizeof block[0]);
  if (glm::uint64 halves = 0; format.coding == Coding::half_floats) {
    std::memcpy(&halves, bytes, sizeof halves);
    block[0] = glm::unpackHalf4x16(halves);
  }
  block[0] = glm::mix(block[0], glm::vec4(0), glm::isnan(block[0] * 0.0F));  // Infinities give NaN too.
  return block;
}

template <class Sample, class Decode>
Bitmap decode_surface(const Surface& surface, Sample full, const Decode& decode) {
  constexpr std::size_t kRowsPerTask = 16;
  const Format& format = surface.format;
  const std::size_t side = format.unit_side();
  std::vector<Sample> samples(4 * surface.width * surface.height);
  parallel_for(surface.down, kRowsPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t unit = begin * surface.across; unit < end * surface.across; ++unit) {
      const auto block = decode(format, &surface.data[unit * format.unit_bytes]);
      const std::size_t left = unit % surface.across * side, top = unit / surface.across * side;
      for (std::size_t y = 0; y < std::min(side, surface.height - top); ++y) {
        std::memcpy(&samples[4 * ((top + y) * surface.width + left)], &block[4 * y],
                    std::min(side, surface.width - left) * sizeof block[0]);
      }
    }
  });
  for (std::size_t i = 0; (format.is_premultiplied || surface.is_opaque) && i < samples.size(); i += 4) {
    if (surface.is_opaque) samples[i + 3] = full;
    unpremultiply(&samples[i], full);
  }
  return {static_cast<int>(surface.width), static_cast<int>(surface.height), std::move(samples)};
}

}  // namespace
}  // namespace dds

StoredSize dds_size(ByteSpan bytes) {
  const dds::Surface surface(bytes);
  return {static_cast<std::int64_t>(surface.width), static_cast<std::int64_t>(surface.height),
          surface.format.is_float() ? 4 : 1};
}

Bitmap decode_dds(ByteSpan bytes) {
  const dds::Surface surface(bytes);
  return surface.format.is_float() ? dds::decode_surface(surface, 1.0F, dds::decode_float_unit)
                                   : dds::decode_surface(surface, std::uint8_t{255}, dds::decode_unit);
}

}  // namespace sheer::images
