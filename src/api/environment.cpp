#include "api/scene_state.h"

#include <tuple>

#include "base/last_result.h"
#include "formats/images/decode.h"
#include "formats/os/files.h"
#include "renderer/light/environment.h"

namespace sheer::api {

std::shared_ptr<const light::Environment> load_environment(const RenderOptions& options) {
  namespace fs = std::filesystem;
  const fs::path& path = options.environment;
  const Limits& limits = options.limits;
  if (path.empty()) return nullptr;
  using Key = std::tuple<fs::path, fs::file_time_type, std::uintmax_t, std::uint64_t, std::uint64_t>;
  static LastResult<light::Environment, Key> last;
  std::error_code reported_on_reading;
  const Key key{fs::absolute(path, reported_on_reading), fs::last_write_time(path, reported_on_reading),
                fs::file_size(path, reported_on_reading), limits.pixels, limits.texture_bytes};
  return last.get(key, [&] {
    const std::vector<std::uint8_t> bytes = os::read_file(path);
    return in_context(path.string(), [&] { return light::Environment(images::decode_image(bytes, limits)); });
  });
}

}  // namespace sheer::api
