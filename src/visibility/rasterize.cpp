#include <algorithm>
#include <cmath>

#include "visibility/stacking.h"
#include "visibility/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "visibility/rasterize.cpp"
#include <hwy/foreach_target.h>

#include "visibility/borders-inl.h"
#include "visibility/fragment_maker-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
namespace {

// Takes a tile's patches from front to back, and finds the cheapest way to draw each in each pixel.
class Rasterizer {
 public:
  Rasterizer(const Frame& frame, Tile& tile)
      : frame_(frame), tile_(tile), occlusion_(tile), veil_(frame, tile), maker_(frame, tile, occlusion_, veil_) {
    tile.triangles.clear(), tile.tolerances.clear(), tile.paints.clear();
    for (Stack<Fragment>& list : tile.fragments) list.clear();
    tile.has_tint = tile.has_refraction = false;
    tile.batch.count = 0;
  }

  void run() {
    float behind_all_so_far = INFINITY;
    for (Patch* first = tile_.patches.begin(); first != tile_.patches.end() && !veil_.is_closed();) {
      if (is_empty(open_pixels(*first))) break;
      const float front = first->nearest * kLeeway;
      veil_.move_to({{0, 0, front}, {front, front}, 0});
      const std::span<Patch> cluster = cluster_from(first, tile_.patches.end());
      first += cluster.size();
      const raster::NearnessRange room{behind_all_so_far, first == tile_.patches.end() ? 0 : first->nearest * kLeeway};
      const bool layers = std::ranges::all_of(cluster, [&](const Patch& patch) HWY_ATTR { return is_layer(patch); });
      if (layers && cluster.size() > 1 && stack_by_planes(frame_, tile_, cluster, room)) {
        add_stack(cluster);
      } else if (layers && cluster.size() == 1) {
        add_layer(cluster[0]);
      } else {
        add_cluster(cluster);
      }
      behind_all_so_far = std::ranges::min(cluster, {}, &Patch::farthest).farthest / kLeeway;
    }
    maker_.shade_waiting();
    veil_.drop_on_background();
  }

 private:
  HWY_INLINE Bits open_pixels(const Patch& patch) const {
    return occlusion_.unhidden(load(tile_.wanted), {0, 0, patch.nearest * kLeeway}, 0);
  }

  bool is_layer(const Patch& patch) const {
    // With more triangles, most of each vector of pixels would be shaded for nothing.
    constexpr std::uint32_t kMostTriangles = 4;
    const Surface& surface = frame_.surfaces[patch.draw];
    return patch.smooth && !patch.curved && patch.count <= kMostTriangles && !surface.traits.opaque &&
           !surface.traits.tinted && !surface.cutout && !frame_.backdrop;
  }

  void add_stack(std::span<const Patch> cluster) {
    for (std::size_t first = 0, end = 1; first < cluster.size() && !veil_.is_closed(); ++end) {
      if (!tile_.slants[end - 1].ends_group) continue;
      if (end - first > 1) {
        add_cluster(cluster.subspan(first, end - first));
      } else {
        const Slant& layer = tile_.slants[first];
        add_layer(layer.patch);
        veil_.move_to({layer.nearness, {INFINITY, 0}, layer.tolerance}, layer.patch.draw,
                      tile_.members[layer.patch.first].index);
      }
      first = end;
    }
  }

  void add_layer(const Patch& patch) {
    const Bits open = open_pixels(patch), borders = border_pixels(frame_, tile_, patch);
    maker_.add_patch(patch, no_bits(), open & borders);
    maker_.shade_waiting();
    // Should a flat sheet overlap itself, its later triangles are on top.
    for (std::uint32_t i = patch.count; i-- > 0;) {
      raster::TileTriangle& triangle = tile_.triangles.spare();
      const Member& member = members_of(tile_, patch)[i];
      outline_in_lanes(member.corners, tile_.x, tile_.y, triangle);
      const Bits whole = without(open, borders) & points_inside(triangle, 0.5F, 0.5F);
      if (is_empty(whole)) continue;
      frame_.binner->set_up_planes(member.entry, tile_.x, tile_.y, true, triangle);
      veil_.add_layer(keep_triangle(tile_, 0), frame_.surfaces[patch.draw], whole);
    }
  }

  void add_cluster(std::span<const Patch> cluster) {
    if (std::ranges::any_of(cluster, [](const Patch& p) { return p.curved && p.smooth; }))
      shared_borders_.find(frame_, tile_, cluster);
    // Opaque patches go first, to hide what they can.
    for (const bool opaque : {true, false}) {
      for (const Patch& patch : cluster) {
        if (frame_.surfaces[patch.draw].traits.opaque != opaque) continue;
        const Bits open = open_pixels(patch);
        if (is_empty(open)) break;
        const Bits borders = !patch.smooth  ? all_bits()
                             : patch.curved ? shared_borders_.of(tile_, patch)
                                            : border_pixels(frame_, tile_, patch);
        maker_.add_patch(patch, without(open, borders), open & borders);
      }
    }
  }

  const Frame& frame_;
  Tile& tile_;
  Occlusion occlusion_;
  Veil veil_;
  FragmentMaker maker_;
  SharedBorders shared_borders_;
};

}  // namespace

void rasterize_simd(const Frame& frame, Tile& tile) { Rasterizer(frame, tile).run(); }

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::visibility {

HWY_EXPORT(rasterize_simd);
void rasterize(const Frame& frame, Tile& tile) { HWY_DYNAMIC_DISPATCH(rasterize_simd)(frame, tile); }

}  // namespace sheer::visibility
#endif
