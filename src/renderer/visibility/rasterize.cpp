#include <algorithm>
#include <cmath>

#include "renderer/visibility/planar_layers.h"
#include "renderer/visibility/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/visibility/rasterize.cpp"
#include <hwy/foreach_target.h>

#include "renderer/visibility/borders-inl.h"
#include "renderer/visibility/fragment_maker-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
namespace {

// Takes a tile's patches from front to back, and finds the cheapest way to draw each in each pixel.
class Rasterizer {
 public:
  Rasterizer(const TileInputs& inputs, Tile& tile)
      : inputs_(inputs),
        tile_(tile),
        occlusion_(tile),
        accumulator_(inputs, tile),
        maker_(inputs, tile, occlusion_, accumulator_) {
    tile.triangles.clear(), tile.tolerances.clear(), tile.shaded_colors.clear();
    for (Stack<Fragment>& list : tile.fragments) list.clear();
    tile.has_tint = tile.has_refraction = tile.has_faded = tile.has_parts = false;
    tile.layers.rows = 0;
    tile.batch.count = 0;
  }

  void run() {
    float behind_all_so_far = INFINITY;
    for (Patch* first = tile_.patches.begin(); first != tile_.patches.end() && !accumulator_.is_opaque();) {
      if (is_empty(open_pixels(*first))) break;
      const float front = first->nearest * kDepthMargin;
      accumulator_.move_to({{0, 0, front}, {front, front}, 0});
      const std::span<Patch> group = overlap_group_from(first, tile_.patches.end());
      first += group.size();
      const raster::DepthRange room{behind_all_so_far,
                                    first == tile_.patches.end() ? 0 : first->nearest * kDepthMargin};
      const bool layers = std::ranges::all_of(group, [&](const Patch& patch) HWY_ATTR { return is_layer(patch); });
      if (layers && group.size() > 1 && order_planar_layers(inputs_, tile_, group, room)) {
        ++tile_.paths[PathCounts::planar_layers];
        add_planar_layers(group);
      } else if (layers && group.size() == 1) {
        add_layer(group[0]);
      } else {
        add_group(group);
      }
      behind_all_so_far = std::ranges::min(group, {}, &Patch::farthest).farthest / kDepthMargin;
    }
    maker_.shade_waiting();
    accumulator_.composite_over_background();
  }

 private:
  HWY_INLINE Bits open_pixels(const Patch& patch) const {
    return occlusion_.unhidden(load(tile_.wanted), {0, 0, patch.nearest * kDepthMargin}, 0);
  }

  HWY_INLINE Bits flat_borders(const Patch& patch) {
    // The scale was judged for a card that faces the camera, as one at a single depth does.
    constexpr float kMostTilt = 1.001F;
    if (!inputs_.instances[patch.instance].fades_out || patch.nearest > kMostTilt * patch.farthest ||
        triangles_of(tile_, patch)[0].shape == raster::Shape::clipped)
      return border_pixels(inputs_, tile_, patch);
    ++tile_.paths[PathCounts::faded_edge];
    return no_bits();
  }

  bool is_layer(const Patch& patch) const {
    // With more triangles, most of each vector of pixels would be shaded for nothing.
    constexpr std::uint32_t kMostTriangles = 4;
    const PreparedInstance& prepared = inputs_.instances[patch.instance];
    return patch.smooth && !patch.curved && patch.count <= kMostTriangles && !prepared.traits.opaque &&
           !prepared.traits.tinted && !prepared.cutout && inputs_.groups.empty() && !inputs_.backdrop &&
           !inputs_.deferred;
  }

  void add_planar_layers(std::span<const Patch> group) {
    for (std::size_t first = 0, end = 1; first < group.size() && !accumulator_.is_opaque(); ++end) {
      if (!tile_.planar_layers[end - 1].ends_run) continue;
      if (end - first > 1) {
        add_group(group.subspan(first, end - first));
      } else {
        const PlanarLayer& layer = tile_.planar_layers[first];
        add_layer(layer.patch);
        accumulator_.move_to({layer.inverse_depth, {INFINITY, 0}, layer.tolerance}, layer.patch.instance,
                             tile_.binned_triangles[layer.patch.first].index);
      }
      first = end;
    }
  }

  void add_layer(const Patch& patch) {
    const Bits open = open_pixels(patch), borders = flat_borders(patch);
    maker_.add_patch(patch, no_bits(), open & borders);
    maker_.shade_waiting();
    // Should a flat patch overlap itself, its later triangles are on top.
    for (std::uint32_t i = patch.count; i-- > 0;) {
      raster::TileTriangle& triangle = tile_.triangles.spare();
      const BinnedTriangle& binned = triangles_of(tile_, patch)[i];
      outline_in_lanes(binned.corners, tile_.x, tile_.y, triangle);
      const Bits whole = without(open, borders) & points_inside(triangle, 0.5F, 0.5F);
      if (is_empty(whole)) continue;
      inputs_.binner->set_up_planes(binned.entry, tile_.x, tile_.y, true, triangle);
      accumulator_.add_layer(keep_triangle(tile_, 0), inputs_.instances[patch.instance], whole);
    }
  }

  void add_group(std::span<const Patch> group) {
    if (std::ranges::any_of(group, [](const Patch& p) { return p.curved && p.smooth; }))
      shared_borders_.find(inputs_, tile_, group);
    // Opaque patches go first, to hide what they can.
    for (const bool opaque : {true, false}) {
      for (const Patch& patch : group) {
        if (inputs_.instances[patch.instance].traits.opaque != opaque) continue;
        const Bits open = open_pixels(patch);
        if (is_empty(open)) break;
        const Bits borders = !patch.smooth  ? all_bits()
                             : patch.curved ? shared_borders_.of(tile_, patch)
                                            : flat_borders(patch);
        maker_.add_patch(patch, without(open, borders), open & borders);
      }
    }
  }

  const TileInputs& inputs_;
  Tile& tile_;
  Occlusion occlusion_;
  LayerAccumulator accumulator_;
  FragmentMaker maker_;
  SharedBorders shared_borders_;
};

}  // namespace

void rasterize_simd(const TileInputs& inputs, Tile& tile) { Rasterizer(inputs, tile).run(); }

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::visibility {

HWY_EXPORT(rasterize_simd);
void rasterize(const TileInputs& inputs, Tile& tile) { HWY_DYNAMIC_DISPATCH(rasterize_simd)(inputs, tile); }

}  // namespace sheer::visibility
#endif
