// Niantic's SPZ: a header, and then each attribute of all the splats in turn. Versions 1 to 3 are one gzip stream, and
// version 4 has a Zstandard stream for each attribute.
#include <zlib.h>
#include <zstd.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <glm/gtc/packing.hpp>
#include <memory>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "formats/models/splats/readers.h"

namespace sheer::models::splats {
namespace {

struct SpzHeader {
  std::uint32_t magic, version, count;
  std::uint8_t degree, fraction_bits, flags, streams;
};

enum Attribute { kPositions, kOpacities, kColors, kScales, kRotations, kHarmonics, kAttributes };

struct Streams {
  std::vector<std::uint8_t>& operator[](int attribute) { return attributes[attribute]; }

  std::array<std::vector<std::uint8_t>, kAttributes> attributes;
  std::vector<std::uint8_t> extensions;  // records of a type, a length and that many bytes
};

constexpr std::uint8_t kIsAntialiased = 1, kHasExtensions = 2;

template <class Value>
Value value_at(Bytes bytes, std::uint64_t place) {
  if (place > bytes.size() || bytes.size() - place < sizeof(Value)) fail("the SPZ is cut short");
  Value value{};
  std::memcpy(&value, &bytes[place], sizeof value);
  return value;
}

/// The bytes that each attribute has for one splat.
std::array<std::size_t, kAttributes> checked_sizes(const SpzHeader& header, std::size_t file_size,
                                                   const Limits& limits) {
  constexpr std::size_t kMostRatio = 1032;  // of deflate; no capture comes near it
  if (header.magic != 0x5053474E) fail("not an SPZ file");
  if (header.version < 1 || header.version > 4) fail("SPZ version {} cannot be read, only 1 to 4", header.version);
  if (header.degree > 4 || header.fraction_bits > 24) fail("the SPZ's header is damaged");
  if (header.count > file_size * kMostRatio / 16) fail("the SPZ is cut short: it claims {} splats", header.count);
  Budget(limits).add_triangles(header.count);
  return {header.version == 1 ? 6U : 9U,
          1,
          3,
          3,
          header.version < 3 ? 3U : 4U,
          std::size_t{3} * header.degree * (header.degree + 2)};
}

SpzHeader inflate_streams(Bytes bytes, const Limits& limits, Streams& streams) {
  z_stream zlib{};
  if (inflateInit2(&zlib, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> started(&zlib, inflateEnd);
  zlib.next_in = const_cast<Bytef*>(bytes.data()),
  zlib.avail_in = static_cast<uInt>(std::min<std::size_t>(bytes.size(), UINT32_MAX));
  const auto take = [&](std::size_t size) {
    std::vector<std::uint8_t> out;
    while (out.size() < size) {  // in pieces, so that a false count takes no memory
      const std::size_t piece = std::min<std::size_t>(size - out.size(), 1 << 20);
      out.resize(out.size() + piece);
      zlib.next_out = &out[out.size() - piece], zlib.avail_out = static_cast<uInt>(piece);
      if (inflate(&zlib, Z_NO_FLUSH) < 0 || zlib.avail_out != 0) fail("the SPZ is damaged or cut short");
    }
    return out;
  };
  const auto header = value_at<SpzHeader>(take(sizeof(SpzHeader)), 0);
  const auto sizes = checked_sizes(header, bytes.size(), limits);
  for (int i = 0; i < kAttributes; ++i) streams[i] = take(sizes[i] * header.count);
  if ((header.flags & kHasExtensions) != 0) {  // They run to the end of the stream, and those that are known are tiny.
    streams.extensions.resize(1 << 20);
    zlib.next_out = streams.extensions.data(), zlib.avail_out = static_cast<uInt>(streams.extensions.size());
    if (inflate(&zlib, Z_NO_FLUSH) < 0) fail("the SPZ is damaged or cut short");
    streams.extensions.resize(streams.extensions.size() - zlib.avail_out);
  }
  return header;
}

SpzHeader unpack_streams(Bytes bytes, const Limits& limits, Streams& streams) {
  const auto header = value_at<SpzHeader>(bytes, 0);
  const auto sizes = checked_sizes(header, bytes.size(), limits);
  const std::uint64_t table = value_at<std::uint32_t>(bytes, sizeof header);
  constexpr std::size_t kWholeHeader = 32;
  if ((header.flags & kHasExtensions) != 0 && table > kWholeHeader && table <= bytes.size())
    streams.extensions.assign(bytes.data() + kWholeHeader, bytes.data() + table);
  std::uint64_t place = table + std::uint64_t{16} * header.streams;
  for (int i = 0; i < kAttributes && sizes[i] * header.count > 0; ++i) {
    const auto [packed, size] = value_at<std::array<std::uint64_t, 2>>(bytes, table + std::uint64_t{16} * i);
    if (size != sizes[i] * header.count || place > bytes.size() || packed > bytes.size() - place)
      fail("the SPZ is cut short: it claims {} splats", header.count);
    streams[i].resize(size);
    if (ZSTD_decompress(streams[i].data(), size, bytes.data() + place, packed) != size) fail("the SPZ is damaged");
    place += packed;
  }
  return header;
}

glm::vec3 three_bytes(const std::vector<std::uint8_t>& stream, std::size_t i) {
  return {stream[3 * i], stream[3 * i + 1], stream[3 * i + 2]};
}

float coordinate_at(const SpzHeader& header, Bytes stream, std::size_t i) {
  if (header.version == 1) return glm::unpackHalf1x16(value_at<std::uint16_t>(stream, 2 * i));
  const int fixed = stream[3 * i] + stream[3 * i + 1] * 256 + static_cast<std::int8_t>(stream[3 * i + 2]) * 65536;
  return static_cast<float>(fixed) / static_cast<float>(1 << header.fraction_bits);
}

glm::vec4 rotation_at(const SpzHeader& header, const std::vector<std::uint8_t>& stream, std::size_t i) {
  if (header.version < 3) {
    const glm::vec3 axis = three_bytes(stream, i) / 127.5F - 1.0F;
    return {axis, std::sqrt(std::max(1 - glm::dot(axis, axis), 0.0F))};
  }
  const auto word = value_at<std::uint32_t>(stream, 4 * i);
  const auto part = [&](int shift) {
    return static_cast<float>(word >> shift & 511) / ((word >> shift & 512) != 0 ? -511.0F : 511.0F);
  };
  return from_smallest_three({part(20), part(10), part(0)}, word >> 30);
}

std::uint32_t coordinate_system_in(Bytes records) {
  constexpr std::uint32_t kCoordinateSystem = 0xADBE0003, kMostSystems = 16;
  while (records.size() >= 12) {
    const auto [type, length, first] = value_at<std::array<std::uint32_t, 3>>(records, 0);
    if (type == kCoordinateSystem && length >= 4) return first <= kMostSystems ? first : 0;
    records = records.subspan(std::min(std::size_t{8} + length, records.size()));
  }
  return 0;
}

/// Onto the axes right, up and back. Each bit of `system - 1` chooses: x is right or left; the vertical axis points up
/// or down; the third axis points one way or the other; and z is the vertical one, not y.
glm::dmat4 upright_from_stored(std::uint32_t system) {
  const auto sign = [&](int bit) { return ((system - 1) >> bit & 1) != 0 ? 1.0 : -1.0; };
  const glm::dvec3 across(sign(0), 0, 0), vertical(0, sign(1), 0), deep(0, 0, sign(2));
  return glm::dmat4(sign(3) > 0 ? glm::dmat3(across, deep, vertical) : glm::dmat3(across, vertical, -deep));
}

}  // namespace

Spz decode_spz(Bytes bytes, const Limits& limits) {
  Streams streams;
  const SpzHeader header =
      (value_at<std::uint8_t>(bytes, 0) == 0x1F ? inflate_streams : unpack_streams)(bytes, limits, streams);
  const std::size_t each = std::size_t{header.degree} * (header.degree + 2);
  scene::GaussianBuilder builder(header.count, std::min<std::size_t>(each, 15));
  builder.gaussians.is_antialiased = (header.flags & kIsAntialiased) != 0;
  for (std::size_t i = 0; i < header.count; ++i) {
    for (std::size_t k = 0; k < builder.gaussians.harmonics_each; ++k)
      builder.harmonics[k] = three_bytes(streams[kHarmonics], i * each + k) / 128.0F - 1.0F;
    const auto coordinate = [&](int axis) { return coordinate_at(header, streams[kPositions], 3 * i + axis); };
    builder.add({coordinate(0), coordinate(1), coordinate(2)},
                glm::exp(three_bytes(streams[kScales], i) / 16.0F - 10.0F), rotation_at(header, streams[kRotations], i),
                static_cast<float>(streams[kOpacities][i]) / 255,
                0.5F + scene::kHarmonic0 / 0.15F * (three_bytes(streams[kColors], i) / 255.0F - 0.5F));
  }
  return {std::move(builder), header.count, coordinate_system_in(streams.extensions)};
}

scene::Model read_spz(Bytes bytes, Loading& loading) {
  // The specification's default is right, up and back, but Niantic's own converter and PlayCanvas's keep a PLY's axes.
  constexpr std::uint32_t kRightDownFront = 6, kRightFrontUp = 12;
  Spz spz = decode_spz(bytes, loading.options.limits);
  const std::uint32_t system = spz.coordinate_system != 0 ? spz.coordinate_system : kRightDownFront;
  const UpAxis up = system == kRightDownFront ? UpAxis::minus_y : system == kRightFrontUp ? UpAxis::z : UpAxis::y;
  scene::Model model = model_of(std::move(spz.builder), up, loading);
  if (up == UpAxis::y) model.nodes[0].matrix = upright_from_stored(system);
  return model;
}

}  // namespace sheer::models::splats
