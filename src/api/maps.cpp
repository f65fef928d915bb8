#include <array>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "api/scene_state.h"
#include "codecs/maps.h"
#include "core/fail.h"
#include "import/camera_file.h"
#include "os/files.h"
#include "render/framing.h"
#include "render/pinhole.h"
#include "sheer/maps.h"

namespace sheer {

std::string_view to_string(Map map) {
  constexpr std::array kNames{"depth", "normal", "position", "albedo", "object", "material", "cryptomatte", "deep"};
  return kNames.at(static_cast<std::size_t>(map));
}

std::vector<std::uint8_t> encode_map(const DataMap& map, const MapSaveOptions& options) {
  return codecs::encode_map(map, options);
}

Normalization normalization_of(const Scene& scene) {
  return rendering::normalization_of(rendering::bounds(world::pose(SceneAccess::data(scene).stage, {}).instances));
}

CameraFile load_cameras(const std::filesystem::path& path, Size size) {
  const std::vector<std::uint8_t> bytes = os::read_file(path);
  CameraFile file = in_context(path.string(), [&] { return importing::read_cameras(bytes, size); });
  for (std::size_t i = 0; i < file.frames.size(); ++i) {
    const PinholeCamera& camera = file.frames[i].camera;
    in_context(fmt::format("{}: frames[{}]", path.string(), i), [&] {
      rendering::from_pinhole(camera, camera.size, {}, {glm::dvec3(0), glm::dvec3(0)});
    });
  }
  for (std::string& warning : file.warnings) warning.insert(0, path.string() + ": ");
  return file;
}

std::string to_json(const CameraFile& file) { return importing::write_cameras(file); }

}  // namespace sheer
