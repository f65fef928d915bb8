#include "renderer/shadow/enclosure.h"

#include <algorithm>

namespace sheer::shadow {

void Enclosure::keep(int pair, const AxisMap& map) {
  Map& kept = maps_.at(pair) = {map.map_from_shadow_space, {map.blocks_across, map.blocks_down}, {}};
  const auto depth = [&](std::size_t i) {
    const std::int32_t steps = (map.opaque[i] & ~AxisMap::kHasTranslucent) >> AxisMap::kColorBits;
    return (static_cast<float>(steps) - AxisMap::kMiddleStep) / AxisMap::kStepsPerTexel;
  };
  for (std::size_t i = 0; i < map.opaque.size(); i += std::size_t{AxisMap::kOpaquePlanes} * AxisMap::kBlockTexels)
    kept.outermost.emplace_back(depth(i), depth(i + AxisMap::kBlockTexels));
}

float Enclosure::openness_at(glm::vec3 point) const {
  if (!(largest(glm::abs(point) - half_size_) < 0)) return 1;
  float closed = 0;
  for (const Map& map : maps_) {
    const glm::vec3 place = map.map_from_shadow_space * glm::vec4(point, 1);
    for (int corner = 0; corner < 4; ++corner) {
      const glm::ivec2 block = glm::ivec2(glm::vec2(place) / 4.0F) + glm::ivec2(corner % 2, corner / 2);
      if (std::min(block.x, block.y) < 0 || block.x >= map.size.x || block.y >= map.size.y) continue;
      const glm::vec2 weights = 1.0F - glm::abs(glm::vec2(place) / 4.0F - glm::vec2(block));
      const glm::vec2 beyond = map.outermost[block.y * map.size.x + block.x] - glm::vec2(place.z, -place.z);
      const glm::vec2 blocked = glm::clamp(beyond + 0.5F, 0.0F, 1.0F);
      closed += weights.x * weights.y * (blocked[0] + blocked[1]);
    }
  }
  return 1 - closed / kBins;
}

}  // namespace sheer::shadow
