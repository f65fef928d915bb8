#include "api/environment.h"

#include <tuple>

#include "api/last_result.h"
#include "core/fail.h"
#include "io/files.h"
#include "io/image/decode.h"
#include "shade/environment.h"

namespace sheer::api {

std::shared_ptr<const shade::Environment> load_environment(const std::filesystem::path& path, const Limits& limits) {
  namespace fs = std::filesystem;
  if (path.empty()) return nullptr;
  using Key = std::tuple<fs::path, fs::file_time_type, std::uintmax_t, std::uint64_t, std::uint64_t>;
  static LastResult<shade::Environment, Key> last;
  std::error_code reported_on_reading;
  const Key key{fs::absolute(path, reported_on_reading), fs::last_write_time(path, reported_on_reading),
                fs::file_size(path, reported_on_reading), limits.pixels, limits.texture_bytes};
  return last.get(key, [&] {
    const std::vector<std::uint8_t> bytes = io::read_file(path);
    return in_context(path.string(), [&] { return shade::Environment(io::decode_image(bytes, limits)); });
  });
}

}  // namespace sheer::api
