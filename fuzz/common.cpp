#include "common.h"

#include <algorithm>
#include <cstdlib>
#include <random>
#include <string>
#include <string_view>

#include "renderer/frame/framing.h"
#include "renderer/frame/framing_strays.h"
#include "renderer/geometry/view.h"

namespace sheer::fuzz {
namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

void check_geometry(const scene::Geometry& geometry) {
  const std::size_t count = geometry.positions.size();
  require(geometry.topology == scene::Topology::triangles && geometry.indices.size() % 3 == 0);
  require(std::ranges::all_of(geometry.indices, [&](std::uint32_t index) { return index < count; }));
  for (const std::size_t size : {geometry.normals.size(), geometry.tangents.size(), geometry.uvs[0].size(),
                                 geometry.uv_set(1).size(), geometry.colors.size()}) {
    require(size == 0 || size == count);
  }
}

}  // namespace

LoadOptions small_options(const std::filesystem::path& folder) {
  LoadOptions options;
  options.root = folder;
  options.limits = {.pixels = 1 << 18, .texture_bytes = 1 << 22, .triangles = 50'000, .nesting = 64};
  return options;
}

void check_drawable(std::vector<scene::Instance> instances) {
  geometry::View view;
  view.width = view.height = 64;
  Cache cache;
  view.camera = frame::fit_camera(frame::without_strays(instances, cache).value_or(instances), {}, 1);
  view.instances = std::move(instances);
  geometry::expand_points_and_lines(view);
  for (const scene::Instance& instance : view.instances) {
    require(instance.geometry && instance.material);
    check_geometry(*instance.geometry);
  }
}

}  // namespace sheer::fuzz

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t max_size);

/// Changing bytes at random mostly breaks the JSON. Two times in three, this changes one whole number or renames one
/// key in its place, which takes the input past the parser and into the checks.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t max_size,
                                               unsigned seed) {
  constexpr std::string_view kValues[] = {
      "0",          "1",          "2",     "3",    "4",     "5",     "6",    "7",    "9",    "12",   "16",
      "-1",         "0.5",        "255",   "256",  "5120",  "5121",  "5122", "5123", "5125", "5126", "65536",
      "2147483647", "4294967296", "1e-40", "1e30", "-1e38", "1e300", "null", "[]",   "{}",   "\"\""};
  std::minstd_rand random(seed);
  std::string text(data, data + size);
  const auto somewhere = [&] { return random() % (size + 1); };
  if (const unsigned choice = random() % 6; choice < 3) {
    const std::size_t start = text.find_first_of("0123456789", text.find_first_of(":,[", somewhere()));
    if (start != std::string::npos) {
      text.replace(start, text.find_first_not_of("0123456789.e-", start) - start,
                   kValues[random() % std::size(kValues)]);
    }
  } else if (choice == 3) {
    const std::size_t end = text.find("\":", somewhere()), other_end = text.find("\":", somewhere());
    if (end != std::string::npos && other_end != std::string::npos && end > 0 && other_end > 0) {
      const std::size_t start = text.rfind('"', end - 1) + 1, other_start = text.rfind('"', other_end - 1) + 1;
      text.replace(start, end - start, text.substr(other_start, other_end - other_start));
    }
  }
  if (text.size() > max_size || std::ranges::equal(text, std::string_view(reinterpret_cast<char*>(data), size))) {
    return LLVMFuzzerMutate(data, size, max_size);
  }
  std::ranges::copy(text, data);
  return text.size();
}
