#include "formats/models/gltf/container.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "base/fail.h"
#include "base/text.h"
#include "formats/text/utf8.h"

namespace sheer::models::gltf {
namespace {

static_assert(std::endian::native == std::endian::little, "glTF's numbers are read as they lie");

constexpr std::size_t kHeaderBytes = 12, kChunkHeaderBytes = 8;
constexpr std::uint32_t kJsonChunk = 0x4E4F534A, kBinaryChunk = 0x004E4942;

std::uint32_t word_at(Bytes bytes, std::size_t offset) {
  std::uint32_t word = 0;
  std::memcpy(&word, &bytes[offset], sizeof word);
  return word;
}

Container unpack_glb(Bytes bytes) {
  if (bytes.size() < kHeaderBytes) fail("the GLB is cut short: it ends inside its header");
  if (word_at(bytes, 4) != 2) fail("GLB version {} is not supported, only version 2", word_at(bytes, 4));
  const std::size_t length = word_at(bytes, 8);
  if (length > bytes.size())
    fail("the GLB is cut short: its header gives {} bytes, but there are {}", length, bytes.size());
  if (length < kHeaderBytes + kChunkHeaderBytes || word_at(bytes, 16) != kJsonChunk)
    fail("the GLB does not start with a JSON chunk");

  Container container;
  for (std::size_t offset = kHeaderBytes; offset + kChunkHeaderBytes <= length;) {
    const std::size_t size = word_at(bytes, offset), start = offset + kChunkHeaderBytes;
    if (size > length - start) {
      fail("the GLB is cut short: the chunk at byte {} claims {} bytes, but {} are left", offset, size, length - start);
    }
    if (offset == kHeaderBytes) container.json = to_utf8(bytes.subspan(start, size));
    if (word_at(bytes, offset + 4) == kBinaryChunk && !container.binary) container.binary = bytes.subspan(start, size);
    offset = start + size;
  }
  return container;
}

constexpr std::uint8_t kNotBase64 = 0xFF;
constexpr std::array<std::uint8_t, 256> kBase64Values = [] {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::array<std::uint8_t, 256> values{};
  values.fill(kNotBase64);
  for (std::size_t i = 0; i < kDigits.size(); ++i) values[kDigits[i]] = static_cast<std::uint8_t>(i);
  values['-'] = values['+'];
  values['_'] = values['/'];
  return values;
}();

std::vector<std::uint8_t> decode_base64(std::string_view text) {
  const auto value = [&](std::size_t i) -> std::uint32_t { return kBase64Values[static_cast<unsigned char>(text[i])]; };
  std::vector<std::uint8_t> bytes(text.size() / 4 * 3 + 3);
  std::uint8_t* out = bytes.data();
  std::size_t i = 0;
  for (; i + 4 <= text.size(); i += 4) {  // four digits at a time, up to the first thing that is not one
    const std::uint32_t a = value(i), b = value(i + 1), c = value(i + 2), d = value(i + 3);
    if ((a | b | c | d) == kNotBase64) break;
    const std::uint32_t group = a << 18 | b << 12 | c << 6 | d;
    for (const int shift : {16, 8, 0}) *out++ = static_cast<std::uint8_t>(group >> shift);
  }
  std::uint32_t pending = 0;
  for (int bits = 0; i < text.size(); ++i) {
    if (std::string_view("= \t\r\n").find(text[i]) != std::string_view::npos) continue;
    if (value(i) == kNotBase64) fail("the data URI is not base64 at character {}", i);
    pending = (pending & 0xFF) << 6 | value(i);
    bits += 6;
    if (bits >= 8) *out++ = static_cast<std::uint8_t>(pending >> (bits -= 8));
  }
  bytes.resize(out - bytes.data());
  return bytes;
}

}  // namespace

bool is_glb(Bytes bytes) {
  constexpr std::string_view kMagic = "glTF";
  const std::size_t present = std::min(bytes.size(), kMagic.size());
  return present > 0 && std::memcmp(bytes.data(), kMagic.data(), present) == 0;
}

Container unpack(Bytes bytes) { return is_glb(bytes) ? unpack_glb(bytes) : Container{to_utf8(bytes), {}}; }

bool is_data_uri(std::string_view uri) { return ascii_lower(uri.substr(0, 5)) == "data:"; }

std::vector<std::uint8_t> decode_data_uri(std::string_view uri) {
  const std::size_t comma = uri.find(',');
  if (comma == std::string_view::npos) fail("the data URI has no comma before its data");
  std::string_view data = uri.substr(comma + 1);
  std::string unescaped;
  if (data.find('%') != std::string_view::npos) data = unescaped = percent_decoded(data);
  if (ascii_lower(uri.substr(0, comma)).ends_with(";base64")) return decode_base64(data);
  return {data.begin(), data.end()};
}

}  // namespace sheer::models::gltf
