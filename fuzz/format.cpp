// One program for each of the simpler formats of models, chosen by SHEER_FUZZED.
#include <zlib.h>
#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.h"
#include "common.h"
#include "formats/images/encode.h"
#include "formats/models/model.h"
#include "renderer/geometry/pose.h"
#include "sheer/error.h"

namespace sheer::fuzz {
namespace {

constexpr std::string_view kFuzzed = SHEER_FUZZED;

/// Random changes to an archive only break its checksums, so the input is stored as its parts: the model, and after
/// each form feed the next of the slicers' settings.
std::string package_of(std::string_view input) {
  const auto number = [](std::uint64_t value, std::size_t bytes) {
    return std::string(reinterpret_cast<const char*>(&value), bytes);
  };
  std::string entries, list;
  std::size_t count = 0;
  const auto add = [&](const std::string& name, std::string_view part) {
    const std::string fields = number(20, 2) + number(0, 8) + number(crc32(0, as_bytes(part).data(), part.size()), 4) +
                               number(part.size(), 4) + number(part.size(), 4) + number(name.size(), 4);
    list += "PK\1\2" + number(20, 2) + fields + number(0, 6) + number(0, 4) + number(entries.size(), 4) + name;
    entries += "PK\3\4" + fields + name + std::string(part);
    ++count;
  };
  for (const char* name : {"3D/3dmodel.model", "Metadata/model_settings.config", "Metadata/project_settings.config",
                           "Metadata/Slic3r_PE.config"}) {
    const std::string_view part = input.substr(0, input.find('\f'));
    if (!part.empty()) add(name, part);
    input.remove_prefix(std::min(part.size() + 1, input.size()));
  }
  add("t.png", as_text(images::encode(Bitmap{2, 1, std::vector<std::uint8_t>(8, 128)}, ImageFormat::png)));
  return entries + list + "PK\5\6" + number(0, 4) + number(count, 2) + number(count, 2) + number(list.size(), 4) +
         number(entries.size(), 4) + number(0, 2);
}

void read(std::string_view input) {
  const LoadOptions options = small_options(".");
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
