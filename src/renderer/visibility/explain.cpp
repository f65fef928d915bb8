#include "renderer/visibility/explain.h"

#include <algorithm>
#include <numeric>

#include "renderer/visibility/resolve/depth_overlap.h"
#include "renderer/visibility/resolve/sample_sort.h"

namespace sheer::visibility {

std::vector<PixelFragment> describe_pixel(const TileInputs& inputs, Tile& tile, int pixel) {
  std::vector<Fragment> fragments;
  for (std::uint32_t i = tile.edges[pixel].last; i != kNoLink; i = tile.fragments[i].previous)
    fragments.push_back(tile.fragments[i]);
  const auto middle = [](const Fragment& fragment) { return std::midpoint(fragment.nearest, fragment.farthest); };
  const auto tolerance = [&](const Fragment& fragment) { return tile.depths[fragment.triangle].tolerance; };
  std::ranges::stable_sort(fragments, std::greater(), middle);
  for (auto first = fragments.begin(), end = first; first != fragments.end(); first = end) {
    end = std::find_if(first + 1, fragments.end(), [&](const Fragment& next) {
      return middle(*first) - middle(next) > tolerance(*first) + tolerance(next);
    });
    std::ranges::sort(first, end, std::greater(),
                      [&](const Fragment& one) { return coplanar_rank(tile, one.triangle); });
  }

  std::vector<PixelFragment> described;
  for (const Fragment& fragment : fragments) {
    const raster::TileTriangle& triangle = tile.buffer.triangles[fragment.triangle];
    const EdgeSample& sample = tile.edge_samples[fragment.sample];
    const material::Colors& colors = tile.buffer.batches[sample.slot / kBatchSize].colors;
    const std::uint32_t i = sample.slot % kBatchSize;
    described.push_back({triangle.instance,
                         triangle.index,
                         inputs.binner->distance(middle(fragment)),
                         static_cast<float>(fragment.count) / raster::kSamples,
                         {colors.r[i], colors.g[i], colors.b[i], colors.a[i]},
                         (sample.weight.r + sample.weight.g + sample.weight.b) / 3,
                         triangle.back_facing,
                         transmittance(tile, fragment),
                         sample.weight});
  }
  return described;
}

}  // namespace sheer::visibility
