#include <ImfChannelList.h>
#include <ImfDeepFrameBuffer.h>
#include <ImfDeepScanLineOutputFile.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfOutputFile.h>
#include <ImfPartType.h>
#include <ImfStringAttribute.h>
#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "base/fail.h"
#include "formats/images/exr_stream.h"
#include "formats/images/maps.h"
#include "formats/json/writer.h"

namespace sheer::images {
namespace {

/// Appleby's MurmurHash3, x86, 32 bits, with seed 0.
std::uint32_t murmur3(std::string_view text) {
  std::uint32_t hash = 0;
  for (std::size_t i = 0; i < text.size(); i += 4) {
    std::uint32_t block = 0;
    std::memcpy(&block, &text[i], std::min<std::size_t>(4, text.size() - i));
    hash ^= std::rotl(block * 0xCC9E2D51U, 15) * 0x1B873593U;
    if (i + 4 <= text.size()) hash = std::rotl(hash, 13) * 5 + 0xE6546B64U;
  }
  hash ^= static_cast<std::uint32_t>(text.size());
  hash = (hash ^ hash >> 16) * 0x85EBCA6BU;
  hash = (hash ^ hash >> 13) * 0xC2B2AE35U;
  return hash ^ hash >> 16;
}

/// By the Cryptomatte specification, 1.2. Returns the map's values, with the names' hashes for their numbers.
std::vector<float> as_cryptomatte(const DataMap& map, Imf::Header& header) {
  std::vector<float> ids{0}, values = map.values;
  json::Writer manifest;
  manifest.begin_object();
  for (const std::string& name : map.names) {
    std::uint32_t bits = murmur3(name);
    if (const std::uint32_t exponent = bits >> 23 & 255; exponent == 0 || exponent == 255) bits ^= 1U << 23;
    ids.push_back(std::bit_cast<float>(bits));
    manifest.field(name, fmt::format("{:08x}", bits));
  }
  const std::string key = fmt::format("cryptomatte/{:07x}/", murmur3("CryptoObject") >> 4);
  header.insert(key + "name", Imf::StringAttribute("CryptoObject"));
  header.insert(key + "hash", Imf::StringAttribute("MurmurHash3_32"));
  header.insert(key + "conversion", Imf::StringAttribute("uint32_to_float32"));
  header.insert(key + "manifest", Imf::StringAttribute(manifest.end_object().line()));
  for (std::size_t i = 0; i < values.size(); i += 2) {
    if (!(values[i] >= 0 && values[i] < static_cast<float>(ids.size()))) fail("object {} has no name", values[i]);
    values[i] = ids[static_cast<std::size_t>(values[i])];
  }
  return values;
}

void write_flat(const DataMap& map, Imf::Header& header, Imf::OStream& out) {
  const bool is_matte = map.kind == Map::cryptomatte;
  const std::vector<float> hashed = is_matte ? as_cryptomatte(map, header) : std::vector<float>();
  const std::size_t stride = sizeof(float) * map.channels;
  Imf::FrameBuffer frame;
  for (int c = 0; c < map.channels; ++c) {
    const std::string name = map.kind == Map::amodal ? fmt::format("{:05}", c + 1)
                                                     : (is_matte ? fmt::format("CryptoObject{:02}.", c / 4) : "") +
                                                           (map.channels == 1 ? 'Y' : "RGBA"[c % 4]);
    header.channels().insert(name, Imf::Channel(Imf::FLOAT));
    frame.insert(name, Imf::Slice::Make(Imf::FLOAT, &(is_matte ? hashed : map.values)[c], header.dataWindow(), stride,
                                        stride * map.width));
  }
  Imf::OutputFile file(out, header, 0);
  file.setFrameBuffer(frame);
  file.writePixels(map.height);
}

void write_deep(const DataMap& map, Imf::Header& header, Imf::OStream& out) {
  header.setType(Imf::DEEPSCANLINE);
  header.compression() = Imf::ZIPS_COMPRESSION;
  std::vector<std::uint32_t> counts = map.sample_counts;
  Imf::DeepFrameBuffer frame;
  frame.insertSampleCountSlice(
      Imf::Slice::Make(Imf::UINT, counts.data(), header.dataWindow(), 4, std::size_t{4} * map.width));
  std::array<std::vector<const float*>, 5> starts;
  for (int c = 0; c < 5; ++c) {
    std::size_t place = c;
    for (const std::uint32_t count : counts) {
      starts[c].push_back(count > 0 ? &map.values[place] : nullptr);
      place += std::size_t{5} * count;
    }
    const std::string name(1, "RGBAZ"[c]);
    header.channels().insert(name, Imf::Channel(Imf::FLOAT));
    frame.insert(name, Imf::DeepSlice(Imf::FLOAT, reinterpret_cast<char*>(starts[c].data()), sizeof(void*),
                                      sizeof(void*) * map.width, 5 * sizeof(float)));
  }
  Imf::DeepScanLineOutputFile file(out, header, 0);
  file.setFrameBuffer(frame);
  file.writePixels(map.height);
}

}  // namespace

std::vector<std::uint8_t> encode_map_as_exr(const DataMap& map) {
  Imf::Header header(map.width, map.height);
  header.zipCompressionLevel() = 1;
  header.insert("Software", Imf::StringAttribute("sheer"));
  std::vector<std::uint8_t> bytes;
  MemoryOut out(bytes);
  map.kind == Map::deep ? write_deep(map, header, out) : write_flat(map, header, out);
  return bytes;
}

}  // namespace sheer::images
