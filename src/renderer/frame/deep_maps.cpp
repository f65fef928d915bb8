#include "renderer/frame/deep_maps.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "base/image_convert.h"
#include "renderer/frame/deep_samples.h"

namespace sheer::frame {
namespace {

/// Merges a pixel's samples into one for each object, and puts the largest first.
void rank_objects(std::vector<DeepSample>& samples) {
  std::ranges::stable_sort(samples, {}, &DeepSample::object);
  for (std::size_t i = samples.size(); i-- > 1;) {
    if (samples[i].object == samples[i - 1].object) samples[i - 1].color.a += std::exchange(samples[i].color.a, 0);
  }
  std::erase_if(samples, [](const DeepSample& sample) { return !(sample.color.a > 0); });
  std::ranges::stable_sort(samples, std::greater(), [](const DeepSample& sample) { return sample.color.a; });
}

/// The picture also holds traced or refracted light, and what lies behind the scene. The first is spread over the
/// surfaces, and the second becomes a sample of its own.
void match_picture(glm::vec4 pixel, glm::vec4 background, float far, std::vector<DeepSample>& samples) {
  glm::vec4 sum(0);
  for (const DeepSample& sample : samples) sum += sample.color;
  const float left = std::max(1 - sum.a, 0.0F), missing = pixel.a - sum.a;
  glm::vec4 behind(0);
  if (samples.empty()) {
    behind = pixel;
  } else if (missing > 1e-4F) {
    behind = glm::vec4(glm::min(glm::vec3(background) * left, glm::vec3(pixel)), missing);
  }
  const glm::vec4 wanted = pixel - behind;
  for (DeepSample& sample : samples) {
    const float part = sum.a > 0 ? sample.color.a / sum.a : 1 / static_cast<float>(samples.size());
    for (int c = 0; c < 4; ++c) sample.color[c] = wanted[c] * (sum[c] > 0 ? sample.color[c] / sum[c] : part);
  }
  if (behind != glm::vec4(0)) samples.push_back({0, far, glm::vec3(behind.a), behind});
}

}  // namespace

void draw_cryptomatte(visibility::ABuffer& a_buffer, const Frame& frame, Cache& cache, DataMap& map) {
  constexpr std::size_t kLeastRanks = 6, kMostRanks = 64;
  DeepImage pixels = deep_image_of(a_buffer, frame.views[frame.main_view].view, frame.lighting, cache);
  std::size_t ranks = kLeastRanks;
  for (std::vector<DeepSample>& samples : pixels) {
    rank_objects(samples);
    ranks = std::clamp((samples.size() + 1) / 2 * 2, ranks, kMostRanks);
  }
  map.channels = static_cast<int>(2 * ranks);
  map.values.assign(pixels.size() * map.channels, 0);
  for (std::size_t i = 0; i < pixels.size(); ++i) {
    for (std::size_t rank = 0; rank < std::min(ranks, pixels[i].size()); ++rank) {
      map.values[2 * (i * ranks + rank)] = static_cast<float>(pixels[i][rank].object);
      map.values[2 * (i * ranks + rank) + 1] = pixels[i][rank].color.a;
    }
  }
}

void draw_deep(visibility::ABuffer& a_buffer, const Frame& frame, const Image& picture, Cache& cache, DataMap& map) {
  DeepImage pixels = deep_image_of(a_buffer, frame.views[frame.main_view].view, frame.lighting, cache);
  const Image linear = picture.space() == ColorSpace::linear
                           ? picture
                           : image_from_bitmap(bitmap_from_image(picture, 32), ColorSpace::linear);
  const auto far = static_cast<float>(std::min(frame.views[frame.main_view].view.camera.far, 1e30));
  map.channels = 5;
  map.values.clear();
  for (std::size_t i = 0; i < pixels.size(); ++i) {
    match_picture(std::bit_cast<glm::vec4>(linear.pixels()[i]), std::bit_cast<glm::vec4>(frame.background), far,
                  pixels[i]);
    map.sample_counts.push_back(pixels[i].size());
    float passed = 1;
    for (const DeepSample& sample : pixels[i]) {
      glm::vec4 color = sample.color / std::max(passed, 1e-6F);
      passed *= 1 - (color.a = std::clamp(color.a, 0.0F, 1.0F));
      map.values.insert(map.values.end(), {color.r, color.g, color.b, color.a,
                                           sample.distance * static_cast<float>(frame.normalization.scale)});
    }
  }
}

}  // namespace sheer::frame
