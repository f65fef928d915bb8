#include "formats/images/maps.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "formats/images/codecs.h"
#include "formats/images/encode.h"

namespace sheer::images {
namespace {

bool holds_numbers(Map kind) { return kind == Map::object || kind == Map::material; }

/// NumPy's format, version 1.0. Padding before the closing brace, where NumPy pads after it, is sheer's mark.
std::vector<std::uint8_t> encode_npy(const DataMap& map) {
  static_assert(std::endian::native == std::endian::little);
  const bool has_alpha = map.kind != Map::amodal && map.channels == 4;
  const int channels = has_alpha ? 3 : map.channels;
  std::string header = fmt::format("{{'descr': '<{}4', 'fortran_order': False, 'shape': ({}, {}{}),",
                                   holds_numbers(map.kind) ? 'i' : 'f', map.height, map.width,
                                   channels > 1 || map.kind == Map::amodal ? fmt::format(", {}", channels) : "");
  header = fmt::format("\x93NUMPY\x01{0}\x76{0}{1:<116}}}\n", '\0', header);
  std::vector<std::uint8_t> bytes(header.begin(), header.end());
  const std::size_t count = map.values.size() / map.channels * channels;
  bytes.resize(header.size() + 4 * count);
  for (std::size_t i = 0; i < count; ++i) {
    const float value = map.values[has_alpha ? i / 3 * 4 + i % 3 : i];
    const auto bits = holds_numbers(map.kind) ? static_cast<std::int32_t>(value) : std::bit_cast<std::int32_t>(value);
    std::memcpy(&bytes[header.size() + 4 * i], &bits, 4);
  }
  return bytes;
}

std::uint16_t as_sample(double value, Map kind) {
  if (!(value > -0.5 && value < 65535.5))
    fail("a PNG holds from 0 to 65535, and here it would be {:.0f}: {}use `map_format=exr`", value,
         kind == Map::depth || kind == Map::position ? message("lower `depth_scale`, or ") : "");
  return static_cast<std::uint16_t>(std::lround(value));
}

std::vector<std::uint8_t> encode_grey_png(const DataMap& map, double scale) {
  std::vector<std::uint16_t> samples(map.values.size());
  std::ranges::transform(map.values, samples.begin(), [&](float value) { return as_sample(value * scale, map.kind); });
  return encode_png({map.width, map.height, std::move(samples)}, PngSamples::numbers);
}

/// Alpha is a sprite's coverage, or else 0 where there is nothing. A normal has 8 bits, as engines' normal maps do, and
/// faces the viewer there.
template <class Sample>
std::vector<std::uint8_t> encode_vector_png(const DataMap& map, const MapSaveOptions& options) {
  std::vector<Sample> samples(sample_count(map.width, map.height));
  for (std::size_t i = 0; i < samples.size() / 4; ++i) {
    const float* in = &map.values[map.channels * i];
    const bool is_empty = in[0] == 0 && in[1] == 0 && in[2] == 0;
    for (int c = 0; c < 3; ++c) {
      const double value = map.kind == Map::normal ? 127.5 * (1 + (is_empty && c == 2 ? 1 : in[c]))
                           : is_empty              ? 0
                                                   : 32768 + (in[c] - options.png_origin[c]) * options.png_scale;
      samples[4 * i + c] = static_cast<Sample>(as_sample(value, map.kind));
    }
    const float alpha = map.channels == 4 ? std::clamp(in[3], 0.0F, 1.0F) : is_empty ? 0.0F : 1.0F;
    samples[4 * i + 3] = static_cast<Sample>(std::lround(alpha * std::numeric_limits<Sample>::max()));
  }
  return encode_png({map.width, map.height, std::move(samples)}, PngSamples::vectors);
}

/// As in the KITTI benchmark: red and green are in 64ths of a pixel from 32768, and blue is 1 where they are known.
std::vector<std::uint8_t> encode_flow_png(const DataMap& map) {
  std::vector<std::uint16_t> samples(sample_count(map.width, map.height));
  for (std::size_t i = 0; i < samples.size() / 4; ++i) {
    const bool is_known = !std::isnan(map.values[2 * i]);
    for (int c = 0; c < 2; ++c)
      samples[4 * i + c] = as_sample(32768 + (is_known ? 64 * map.values[2 * i + c] : 0), map.kind);
    samples[4 * i + 2] = is_known ? 1 : 0, samples[4 * i + 3] = UINT16_MAX;
  }
  return encode_png({map.width, map.height, std::move(samples)}, PngSamples::vectors);
}

void check(const DataMap& map) {
  const std::size_t pixels = static_cast<std::size_t>(map.width) * map.height;
  const std::size_t samples = map.kind == Map::deep
                                  ? std::accumulate(map.sample_counts.begin(), map.sample_counts.end(), std::size_t{0})
                                  : pixels;
  const int channels = std::array{1, map.channels == 4 ? 4 : 3,         3, 4, 1,
                                  1, std::max(map.channels / 4 * 4, 4), 5, 2, std::max(map.channels, 1)}
                           .at(static_cast<int>(map.kind));
  if (map.width < 1 || map.height < 1 || map.channels != channels || map.values.size() != samples * channels ||
      (map.kind == Map::deep && map.sample_counts.size() != pixels))
    fail("the map's values do not fit its kind and size");
}

}  // namespace

std::vector<std::uint8_t> encode_map(const DataMap& map, const MapSaveOptions& options) {
  check(map);
  if (options.format == MapFormat::exr) return encode_map_as_exr(map);
  if (options.format == MapFormat::npy) return encode_npy(map);
  if (map.kind == Map::albedo) return encode(Bitmap{map.width, map.height, map.values}, ImageFormat::png);
  if (map.kind == Map::flow) return encode_flow_png(map);
  if (map.kind == Map::normal) return encode_vector_png<std::uint8_t>(map, options);
  if (map.kind == Map::position) return encode_vector_png<std::uint16_t>(map, options);
  return encode_grey_png(map, map.kind == Map::depth ? options.png_scale : 1);
}

}  // namespace sheer::images
