#include <array>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "api/scene_state.h"
#include "base/fail.h"
#include "formats/images/maps.h"
#include "formats/models/camera_file.h"
#include "formats/os/files.h"
#include "renderer/frame/framing.h"
#include "renderer/frame/pinhole.h"
#include "sheer/maps.h"

namespace sheer {

std::string_view to_string(Map map) {
  constexpr std::array kNames{"depth",    "normal",      "position", "albedo", "object",
                              "material", "cryptomatte", "deep",     "flow",   "amodal"};
  return kNames.at(static_cast<std::size_t>(map));
}

MapFormat format_for(Map map, MapFormat wanted) {
  const bool needs_exr =
      map == Map::cryptomatte || map == Map::deep || (map == Map::amodal && wanted == MapFormat::png);
  return needs_exr ? MapFormat::exr : wanted;
}

std::vector<std::uint8_t> encode_map(const DataMap& map, const MapSaveOptions& options) {
  MapSaveOptions settled = options;
  settled.format = format_for(map.kind, options.format);
  return images::encode_map(map, settled);
}

Normalization normalization_of(const Scene& scene) {
  return frame::normalization_of(frame::bounds(geometry::pose(SceneAccess::data(scene).stage, {}).instances));
}

CameraFile load_cameras(const std::filesystem::path& path, Size size) {
  const std::vector<std::uint8_t> bytes = os::read_file(path);
  CameraFile file = in_context(path.string(), [&] { return models::read_cameras(bytes, size); });
  for (std::size_t i = 0; i < file.frames.size(); ++i) {
    const PinholeCamera& camera = file.frames[i].camera;
    in_context(fmt::format("{}: frames[{}]", path.string(), i), [&] {
      frame::from_pinhole(camera, camera.size, {}, {glm::dvec3(0), glm::dvec3(0)});
    });
  }
  for (std::string& warning : file.warnings) warning.insert(0, path.string() + ": ");
  return file;
}

std::string to_json(const CameraFile& file) { return models::write_cameras(file); }

}  // namespace sheer
