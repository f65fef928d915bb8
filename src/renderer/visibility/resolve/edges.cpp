// Weighs the edge samples of each pixel against each other.
#include "renderer/visibility/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/visibility/resolve/edges.cpp"
#include <hwy/foreach_target.h>

#include "renderer/raster/area-inl.h"
#include "renderer/raster/mask_points-inl.h"
#include "renderer/visibility/cover/centroid-inl.h"
#include "renderer/visibility/resolve/group_resolve-inl.h"
#include "renderer/visibility/resolve/mask_resolve-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

namespace {

/// Where a few triangles lie side by side in a pixel, their areas are more exact than counts of their samples. If they
/// cover all of its samples the counts stay, since areas would leave a gap for each sliver that has no sample.
HWY_INLINE void weigh_by_area(Tile& tile) {
  constexpr std::uint32_t kMostFragments = 4;
  tile.unsorted.clear();
  for (std::uint32_t i = 0; i < tile.fragments.size(); ++i) {
    const Fragment& fragment = tile.fragments[i];
    const EdgePixel& edge = tile.edges[fragment.pixel];
    const int is_closed = static_cast<int>(is_full(load(edge.covered))) & ~static_cast<int>(edge.has_dense);
    tile.unsorted.spare().fragment = i;
    tile.unsorted.keep_spare((is_closed | static_cast<int>(edge.overlaps) | static_cast<int>(edge.needs_sorting) |
                              static_cast<int>(fragment.stands_in) | static_cast<int>(fragment.count == 0) |
                              static_cast<int>(edge.count > kMostFragments)) == 0);
  }
  tile.paths[FastPath::exact_area] += tile.unsorted.size();
  for (const SortKey& listed : tile.unsorted) {
    const Fragment& fragment = tile.fragments[listed.fragment];
    const EdgePixel& edge = tile.edges[fragment.pixel];
    const float area = area_in_pixel(tile.buffer.triangles[fragment.triangle], kPixels.left[fragment.pixel],
                                     kPixels.top[fragment.pixel]);
    const float gain = area - static_cast<float>(fragment.count) / raster::kSamples;
    tile.edge_samples[fragment.sample].weight += gain;
    tile.edge_samples[edge.has_dense ? edge.sample : 0].weight -= gain;
  }
}

HWY_NOINLINE void weigh_plainly(const TileInputs& inputs, Tile& tile, int pixel) {
  SampleTransmittances reaching;
  reaching.fill(glm::vec3(1));
  const std::vector<glm::vec3> weights = weigh_by_sample(inputs, tile, pixel, tile.order, reaching);
  for (std::size_t i = 0; i < weights.size(); ++i)
    tile.edge_samples[tile.in_pixel[tile.order[i].fragment].sample].weight += weights[i];
}

template <int kChannels>
HWY_NOINLINE void weigh_by_masks(Tile& tile, int pixel) {
  MaskResolve<kChannels>(tile, pixel).run();
}

}  // namespace

void resolve_edges_simd(const TileInputs& inputs, Tile& tile) {
  // Where no translucent fragment overlaps another one, a sample's weight is the share of the pixel that it covers.
  for (EdgeSample& sample : tile.edge_samples)
    sample.weight = glm::vec3(static_cast<float>(count_of(sample.moments)) / raster::kSamples);
  weigh_by_area(tile);
  if (tile.fragments[tile.fragments.size() - 1].opaque && inputs.method == Method::fast && inputs.view->groups.empty())
    return;

  GroupResolve by_groups(inputs, tile);
  for (const int pixel : MaskPoints(without(load(tile.edge_pixels), load(tile.tangled)))) {
    if (!tile.edges[pixel].needs_sorting) continue;
    gather_pixel(tile, pixel);
    if (tile.unsorted.empty()) continue;
    sort_front_to_back(tile.unsorted, tile.order);
    if (inputs.method == Method::plain) {
      weigh_plainly(inputs, tile, pixel);
    } else if (!inputs.view->groups.empty() && by_groups.find_groups()) {
      by_groups.run(pixel);
    } else {
      tile.buffer.channels == 1 ? weigh_by_masks<1>(tile, pixel) : weigh_by_masks<3>(tile, pixel);
    }
  }
}

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::visibility {

HWY_EXPORT(resolve_edges_simd);
void resolve_edges(const TileInputs& inputs, Tile& tile) {
  if (!tile.fragments.empty()) HWY_DYNAMIC_DISPATCH(resolve_edges_simd)(inputs, tile);
}

}  // namespace sheer::visibility
#endif
