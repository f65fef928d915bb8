// One program for each image format whose decoder this project wrote, chosen by SHEER_FUZZED.
#include <zlib.h>
#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.h"
#include "formats/images/decode.h"
#include "formats/images/on_demand.h"
#include "sheer/error.h"

namespace sheer::fuzz {
namespace {

constexpr std::string_view kFuzzed = SHEER_FUZZED;

std::string big_endian(std::uint64_t value) {
  return {static_cast<char>(value >> 24), static_cast<char>(value >> 16), static_cast<char>(value >> 8),
          static_cast<char>(value)};
}

std::string deflated(std::string_view data) {
  uLongf size = compressBound(data.size());
  std::string out(size, 0);
  compress2(reinterpret_cast<Bytef*>(out.data()), &size, as_bytes(data).data(), data.size(), 0);
  return out.substr(0, size);
}

/// Random changes would only break a PNG's checksums, so those are made anew. A chunk "ROWS" holds rows that are not
/// yet compressed, and becomes an IDAT.
std::string mended_png(std::string_view input) {
  std::string out(input.substr(0, 8));
  for (input.remove_prefix(out.size()); input.size() >= 12;) {
    std::size_t length = 0;
    for (const std::uint8_t byte : as_bytes(input.substr(0, 4))) length = length * 256 + byte;
    if (length > input.size() - 12) break;
    const std::string_view type = input.substr(4, 4), data = input.substr(8, length);
    const std::string chunk = type == "ROWS" ? "IDAT" + deflated(data) : std::string(type) + std::string(data);
    out += big_endian(chunk.size() - 4) + chunk + big_endian(crc32(0, as_bytes(chunk).data(), chunk.size()));
    input.remove_prefix(length + 12);
  }
  return out + std::string(input);
}

bool has_signature(std::string_view input) {
  if (kFuzzed == "png") return input.starts_with("\x89PNG");
  if (kFuzzed == "jpeg") return input.starts_with("\xFF\xD8\xFF");
  if (kFuzzed == "ktx2") return input.starts_with("\xABKTX");
  return input.starts_with(kFuzzed == "dds" ? "DDS " : "II*");
}

void read(std::string_view input) {
  const Limits limits{.pixels = 1 << 16, .texture_bytes = 1 << 22};
  const std::string file = kFuzzed == "png" ? mended_png(input) : std::string(input);
  // A vector of the exact size lets the sanitizer see a read that goes one byte too far.
  const std::vector<std::uint8_t> bytes(file.begin(), file.end());
  if (images::can_stay_encoded(bytes)) {
    const auto texture = images::open_texture(bytes, "input", limits);
    for (int halvings = texture->header().cheap_halvings; halvings >= 0; --halvings) {
      const std::size_t samples = std::size_t{4} * std::max(texture->width() >> halvings, 1);
      texture->read_rows(halvings, [&](ImageRow row) {
        std::visit([&](const auto* first) { [[maybe_unused]] const volatile auto last = first[samples - 1]; }, row);
      });
    }
  }
  images::decode_image(bytes, limits);
}

}  // namespace
}  // namespace sheer::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    if (const std::string_view input = sheer::as_text({data, size}); sheer::fuzz::has_signature(input))
      sheer::fuzz::read(input);
  } catch (const sheer::Error&) {
    return 0;  // a refusal is the right answer to most inputs
  }
  return 0;
}
