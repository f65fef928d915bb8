// One program for each of the readers below, chosen by SHEER_FUZZED.
#include <zlib.h>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.h"
#include "common.h"
#include "formats/images/decode.h"
#include "formats/images/encode.h"
#include "formats/models/model.h"
#include "renderer/geometry/pose.h"
#include "sheer/error.h"

namespace sheer::fuzz {
namespace {

constexpr std::string_view kFuzzed = SHEER_FUZZED;

/// Random changes to an archive only break its checksums, so the input is stored as its part.
std::string package_of(std::string_view part) {
  const std::string name = "3D/3dmodel.model";
  const auto number = [](std::uint64_t value, std::size_t bytes) {
    return std::string(reinterpret_cast<const char*>(&value), bytes);
  };
  const std::string fields = number(20, 2) + number(0, 8) + number(crc32(0, as_bytes(part).data(), part.size()), 4) +
                             number(part.size(), 4) + number(part.size(), 4) + number(name.size(), 4);
  const std::string entry = "PK\3\4" + fields + name + std::string(part);
  const std::string list = "PK\1\2" + number(20, 2) + fields + number(0, 6) + number(0, 8) + name;
  return entry + list + "PK\5\6" + number(0, 4) + number(1, 2) + number(1, 2) + number(list.size(), 4) +
         number(entry.size(), 4) + number(0, 2);
}

void read(std::string_view input) {
  const LoadOptions options = small_options(".");
  if (kFuzzed == "ktx2")
    return input.starts_with("\xabKTX") ? void(images::decode_image(as_bytes(input), options.limits)) : void();
  // An OBJ is its own material library, and all of a SOG's images are the same.
  const FileReader others = [&](const std::string& name) -> std::optional<std::vector<std::uint8_t>> {
    if (kFuzzed == "sog") return images::encode(Bitmap{192, 1, std::vector<std::uint8_t>(768, 0)}, ImageFormat::png);
    return name.ends_with(".mtl") ? std::optional(std::vector<std::uint8_t>(input.begin(), input.end())) : std::nullopt;
  };
  const std::string name = "input." + std::string(kFuzzed),
                    bytes = kFuzzed == "3mf" ? package_of(input) : std::string(input);
  std::vector<std::string> warnings;
  const scene::Model model =
      models::load_model(name, options, models::Sandbox(name, as_bytes(bytes), others), warnings);
  check_drawable(geometry::pose(model).instances);
}

}  // namespace

}  // namespace sheer::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    sheer::fuzz::read(sheer::as_text({data, size}));
  } catch (const sheer::Error&) {
    return 0;  // a refusal is the right answer to most inputs
  }
  return 0;
}
