#include "renderer/film/tone_map.h"

#include <algorithm>
#include <array>
#include <span>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/film/tone_map.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "renderer/film/tone_map-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::film::HWY_NAMESPACE {

void tone_map_vectors(std::span<glm::vec4> colors, ToneMap curve, float exposure, ColorSpace space) {
  for (std::size_t first = 0; first < colors.size(); first += kLanes) {
    const std::size_t count = std::min<std::size_t>(kLanes, colors.size() - first);
    std::array<std::array<float, kLanes>, 4> channels{};
    for (std::size_t i = 0; i < 4 * count; ++i) channels[i % 4][i / 4] = colors[first + i / 4][static_cast<int>(i % 4)];
    F3 color = tone_mapped(
        curve, F3{load(channels[0].data()), load(channels[1].data()), load(channels[2].data())} * splat(exposure),
        load(channels[3].data()));
    if (space == ColorSpace::srgb) color = srgb_from_linear(color);
    store(color.x, channels[0].data()), store(color.y, channels[1].data()), store(color.z, channels[2].data());
    for (std::size_t i = 0; i < count; ++i) colors[first + i] = {channels[0][i], channels[1][i], channels[2][i], 1};
  }
}

}  // namespace sheer::film::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::film {

HWY_EXPORT(tone_map_vectors);

void tone_map(std::span<glm::vec4> colors, ToneMap curve, float exposure, ColorSpace space) {
  HWY_DYNAMIC_DISPATCH(tone_map_vectors)(colors, curve, exposure, space);
}

}  // namespace sheer::film
#endif
