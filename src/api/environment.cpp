// The pictures that a render's options name.
#include <algorithm>
#include <cmath>
#include <tuple>

#include "api/scene_state.h"
#include "base/last_result.h"
#include "formats/images/decode.h"
#include "formats/images/orientation.h"
#include "formats/os/files.h"
#include "renderer/frame/backdrop.h"
#include "renderer/light/environment.h"

namespace sheer::api {
namespace {

/// What is made from an image file. The last one of each type stays, until its file changes.
template <class Made>
std::shared_ptr<const Made> made_from_file(const std::filesystem::path& path, const Limits& limits) {
  namespace fs = std::filesystem;
  using Key = std::tuple<fs::path, fs::file_time_type, std::uintmax_t, std::uint64_t, std::uint64_t>;
  static LastResult<Made, Key> last;
  std::error_code reported_on_reading;
  const Key key{fs::absolute(path, reported_on_reading), fs::last_write_time(path, reported_on_reading),
                fs::file_size(path, reported_on_reading), limits.pixels, limits.texture_bytes};
  return last.get(key, [&] {
    const std::vector<std::uint8_t> bytes = os::read_file(path);
    return in_context(path.string(), [&] { return Made(images::upright(images::decode_image(bytes, limits), bytes)); });
  });
}

std::shared_ptr<const light::Environment> even_light(const Vec3& color) {
  if (!std::ranges::all_of(color, [](float part) { return std::isfinite(part) && part >= 0; }))
    fail("`ambient` must be finite, and not below 0");
  static LastResult<light::Environment, Vec3> last;
  return last.get(color, [&] { return light::Environment(glm::vec3(color[0], color[1], color[2])); });
}

}  // namespace

std::shared_ptr<const light::Environment> load_environment(const RenderOptions& options) {
  const bool has_picture = options.environment_pixels || !options.environment.empty();
  if (options.ambient && has_picture) fail("give `ambient` or `environment`, not both");
  if (options.ambient) return even_light(*options.ambient);
  if (!has_picture) return nullptr;
  if (!options.environment_pixels) return made_from_file<light::Environment>(options.environment, options.limits);
  static LastResult<light::Environment, frame::SamePixels> last;
  return last.get({options.environment_pixels}, [&] {
    check_samples(*options.environment_pixels);
    return light::Environment(*options.environment_pixels);
  });
}

RenderOptions with_background_loaded(RenderOptions options) {
  if (!options.background_pixels && !options.background_file.empty())
    options.background_pixels = made_from_file<Pixels>(options.background_file, options.limits);
  return options;
}

}  // namespace sheer::api
