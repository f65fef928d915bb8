#include "apps/jobs/sprite_normals.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/gtc/type_ptr.hpp>

#include "sheer/texture.h"

namespace sheer::jobs {
namespace {

/// The mean direction of each square of `scale` x `scale` normals, and the share of them that are there.
std::vector<glm::vec4> mean_normals(const DataMap& large, int scale) {
  const std::size_t width = large.width / scale;
  std::vector<glm::vec4> means(width * (large.height / scale), glm::vec4(0));
  const float* value = large.values.data();
  for (int y = 0; y < large.height; ++y) {
    for (int x = 0; x < large.width; ++x, value += 3) {
      const glm::vec3 normal = glm::make_vec3(value);
      if (normal != glm::vec3(0)) means[y / scale * width + x / scale] += glm::vec4(normal, 1);
    }
  }
  for (glm::vec4& mean : means) {
    const float length = glm::length(glm::vec3(mean));
    mean = length > 0 ? glm::vec4(glm::vec3(mean) / length, mean.w / static_cast<float>(scale * scale)) : glm::vec4(0);
  }
  return means;
}

/// Gives the pixels with no normal the nearest one. Bleeding copies colours, so the normals pass as 16-bit colours.
void bleed_normals(std::vector<glm::vec4>& normals, int width, int threads) {
  if (std::ranges::none_of(normals, [](const glm::vec4& normal) { return normal.w > 0; })) return;
  std::vector<std::uint16_t> samples(4 * normals.size());
  for (std::size_t i = 0; i < normals.size(); ++i) {
    for (int c = 0; c < 3; ++c) samples[4 * i + c] = std::lround(32767 * (1 + normals[i][c]));
    samples[4 * i + 3] = normals[i].w > 0 ? 65535 : 0;
  }
  const Pixels bled =
      bleed_texture({width, static_cast<int>(normals.size() / width), std::move(samples)}, {.threads = threads});
  const auto& nearest = std::get<std::vector<std::uint16_t>>(bled.samples);
  for (std::size_t i = 0; i < normals.size(); ++i) {
    for (int c = 0; c < 3 && normals[i].w == 0; ++c) normals[i][c] = static_cast<float>(nearest[4 * i + c]) / 32767 - 1;
  }
}

}  // namespace

DataMap SpriteNormals::draw(const Scene& scene, RenderOptions options, MapOptions wanted, const Image& picture) {
  // 16 samples a pixel, or fewer for a frame so large that its edges matter less than its memory.
  const Size size{picture.width(), picture.height()};
  const int scale = std::clamp(4096 / std::max(size.width, size.height), 1, 4);
  const bool alpha_is_coverage =
      !options.ground && !options.show_environment && options.background.value_or(StraightRgba{}).a == 0;
  options.size = {scale * size.width, scale * size.height};
  options.limits.pixels = std::max<std::uint64_t>(options.limits.pixels, picture.pixels().size() * scale * scale);
  CameraOptions& camera = options.camera;
  if (camera.pixels_per_unit) *camera.pixels_per_unit *= static_cast<float>(scale);
  if (camera.pinhole && camera.pinhole->size == Size{}) camera.pinhole->size = size;
  if (options.point_size) *options.point_size *= static_cast<float>(scale);
  options.light = LightMode::fast;
  wanted.maps = {Map::normal};
  renderer_.render(scene, options, large_picture_, wanted, large_maps_);

  std::vector<glm::vec4> normals = mean_normals(large_maps_[0], scale);
  bleed_normals(normals, size.width, options.threads);
  for (std::size_t i = 0; i < normals.size() && alpha_is_coverage; ++i) normals[i].w = picture.pixels()[i].a;
  const float* values = glm::value_ptr(normals[0]);
  return {Map::normal, size.width, size.height, 4, {values, values + 4 * normals.size()}};
}

}  // namespace sheer::jobs
