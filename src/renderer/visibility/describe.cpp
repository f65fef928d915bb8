#include "renderer/visibility/tile.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "renderer/visibility/depth_overlap.h"
#include "renderer/visibility/sample_sort.h"

namespace sheer::visibility {

std::vector<PixelFragment> describe_pixel(const TileInputs& inputs, const Tile& tile, int pixel) {
  std::vector<SortKey> order;
  const Stack<Fragment>& fragments = tile.fragments[pixel];
  for (std::uint32_t i = 0; i < fragments.size(); ++i) order.push_back({fragments[i].nearest, i});
  std::ranges::stable_sort(order, std::greater(), &SortKey::bound);
  SampleTransmittances reaching;
  reaching.fill(glm::vec3(1));
  const std::vector<glm::vec3> weights = weigh_by_sample(inputs, tile, pixel, order, reaching);

  const auto fragment = [&](std::size_t place) -> const Fragment& { return fragments[order[place].fragment]; };
  const auto middle = [&](std::size_t place) {
    return std::midpoint(fragment(place).nearest, fragment(place).farthest);
  };
  const auto tolerance = [&](std::size_t place) { return tile.tolerances[fragment(place).triangle]; };
  std::vector<std::size_t> places(order.size());
  std::iota(places.begin(), places.end(), 0);
  std::ranges::stable_sort(places, std::greater(), middle);
  for (auto first = places.begin(), end = first; first != places.end(); first = end) {
    end = std::find_if(first + 1, places.end(), [&](std::size_t place) {
      return middle(*first) - middle(place) > tolerance(*first) + tolerance(place);
    });
    std::ranges::sort(first, end, std::greater(),
                      [&](std::size_t place) { return coplanar_rank(tile, fragment(place)); });
  }

  std::vector<PixelFragment> described;
  for (const std::size_t place : places) {
    const raster::TileTriangle& triangle = tile.triangles[fragment(place).triangle];
    int samples = 0;
    for (const std::uint16_t row : fragment(place).samples.rows) samples += std::popcount(row);
    const glm::vec3& weight = weights[place];
    described.push_back({triangle.instance, triangle.index, inputs.binner->distance(middle(place)),
                         static_cast<float>(samples) / raster::kSamples, tile.shaded_colors[fragment(place).color],
                         (weight.r + weight.g + weight.b) / 3, triangle.back_facing,
                         transmittance(tile, fragment(place)), weight});
  }
  return described;
}

void color_points(const TileInputs& inputs, Tile& tile, std::span<film::VisiblePoint> points) {
  // In rounds, each with at most one fragment of a pixel.
  const std::vector<VisibleFragment> all(tile.visible.begin(), tile.visible.end());
  TileInputs shading = inputs;
  shading.deferred = false;
  std::vector<std::vector<std::size_t>> rounds;
  std::array<std::size_t, kTilePixels> counts{};
  for (std::size_t i = 0; i < all.size(); ++i) {
    const std::size_t round = counts[all[i].pixel]++;
    rounds.resize(std::max(rounds.size(), round + 1));
    rounds[round].push_back(i);
  }
  for (const std::vector<std::size_t>& round : rounds) {
    tile.visible.clear();
    tile.colors.fill({});
    for (const std::size_t i : round) tile.visible.append() = all[i];
    shade_visible(shading, tile);
    for (const std::size_t i : round) {
      const PremulRgba& color = tile.colors[all[i].pixel];
      points[i].color = {color.r, color.g, color.b, color.a};
    }
  }
}

std::vector<film::VisiblePoint> visible_points(const TileInputs& inputs, const Tile& tile) {
  std::vector<film::VisiblePoint> points;
  points.reserve(tile.visible.size());
  for (const auto& [weight, point, index, pixel, opacity] : tile.visible) {
    const raster::TileTriangle& triangle = tile.triangles[index];
    const auto at = [&, where = point](const raster::Plane& plane) { return plane.at(where.x, where.y); };
    const glm::vec2 weights(at(triangle.interpolants.weight1), at(triangle.interpolants.weight2));
    const float inverse_depth = std::clamp(at(triangle.inverse_depth), triangle.farthest, triangle.nearest);
    const raster::Interpolants& planes = triangle.interpolants;
    const glm::vec2 barycentrics = weights / at(planes.denominator);
    const float scale = point.side / at(planes.denominator);
    points.push_back(
        {tile.x * kTileSide + static_cast<int>(pixel % kTileSide),
         tile.y * kTileSide + static_cast<int>(pixel / kTileSide),
         {weight.r, weight.g, weight.b},
         opacity,
         triangle.instance,
         triangle.index,
         barycentrics,
         static_cast<float>(inputs.binner->distance(inverse_depth)),
         triangle.back_facing,
         (glm::vec2(planes.weight1.dx, planes.weight2.dx) - barycentrics * planes.denominator.dx) * scale,
         (glm::vec2(planes.weight1.dy, planes.weight2.dy) - barycentrics * planes.denominator.dy) * scale});
  }
  return points;
}

}  // namespace sheer::visibility
