#include <algorithm>
#include <bit>
#include <limits>

#include "exact/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "exact/rasterize.cpp"
#include <hwy/foreach_target.h>

#include "exact/borders-inl.h"
#include "exact/candidates-inl.h"
#include "exact/occlusion-inl.h"
#include "exact/pair-inl.h"
#include "exact/veil-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::exact::HWY_NAMESPACE {
namespace {

// Vertices are snapped to 1/4096 pixel, and nearness is rounded to float a few times.
constexpr float kSnapPixels = 1.5F / 4096;
constexpr float kNearnessRounding = 4e-7F;

// Patches are compared before their triangles' tolerances are known; this is far more than any of those.
constexpr float kLeeway = 1 + 1e-4F;

// The patches from `first` on whose depths overlap, directly or through others.
std::span<const Patch> cluster_from(const Patch* first, const Patch* last) {
  const Patch* end = first + 1;
  for (float farthest = first->farthest; end != last && end->nearest * kLeeway * kLeeway >= farthest; ++end) {
    farthest = std::min(farthest, end->farthest);
  }
  return {first, end};
}

// Which of `member`'s edges it shares with `other`; 3 if none.
int edge_towards(const Member& member, const Member& other) {
  return static_cast<int>(std::ranges::find(member.links.neighbours, other.index) - member.links.neighbours.begin());
}

class Rasterizer {
 public:
  Rasterizer(const Frame& frame, Tile& tile) : frame_(frame), tile_(tile), occlusion_(tile), veil_(frame, tile) {
    tile.triangles.clear(), tile.tolerances.clear(), tile.paints.clear();
    for (Stack<Fragment>& list : tile.fragments) list.clear();
    tile.has_tint = tile.has_refraction = false;
    tile.batch.count = 0;
  }

  void run() {
    for (const Patch* first = tile_.patches.begin(); first != tile_.patches.end() && !veil_.is_closed();) {
      const std::span<const Patch> cluster = cluster_from(first, tile_.patches.end());
      cluster_front_ = first->nearest * kLeeway;
      if (is_empty(open_pixels(*first))) break;
      cluster.size() == 1 && is_layer(*first) ? add_layer(*first) : add_cluster(cluster);
      first += cluster.size();
    }
    shade_waiting();
    veil_.drop_on_background();
  }

 private:
  HWY_INLINE Bits open_pixels(const Patch& patch) const {
    return occlusion_.unhidden(all_bits(), {0, 0, patch.nearest * kLeeway}, 0);
  }

  bool is_layer(const Patch& patch) const {
    // With more triangles, most of each vector of pixels would be shaded for nothing.
    constexpr std::uint32_t kMostTriangles = 4;
    const Surface& surface = frame_.surfaces[patch.draw];
    return patch.smooth && !patch.curved && patch.count <= kMostTriangles && !surface.traits.opaque &&
           !surface.traits.tinted && !surface.cutout && !frame_.backdrop;
  }

  void add_layer(const Patch& patch) {
    const Bits open = open_pixels(patch), borders = border_pixels(frame_, tile_, patch);
    add_patch(patch, no_bits(), open & borders);
    shade_waiting();
    // Should a flat sheet overlap itself, its later triangles are on top.
    for (std::uint32_t i = patch.count; i-- > 0;) {
      const raster::TileTriangle triangle = set_up(members_of(tile_, patch)[i]);
      const Bits whole = without(open, borders) & points_inside(triangle, 0.5F, 0.5F);
      if (!is_empty(whole)) veil_.add_layer(keep(triangle, 0), frame_.surfaces[patch.draw], whole);
    }
  }

  void add_cluster(std::span<const Patch> cluster) {
    // One triangle's plane stands for a curved patch only roughly, which shows where another patch ends close to it,
    // as a label does on a bottle. So there, the borders of each count for all.
    Bits shared_borders = no_bits();
    if (std::ranges::any_of(cluster, [](const Patch& p) { return p.curved && p.smooth; })) {
      for (const Patch& patch : cluster) {
        if (!is_full(shared_borders)) shared_borders = shared_borders | border_pixels(frame_, tile_, patch);
      }
    }
    // Opaque patches go first, to hide what they can.
    for (const bool opaque : {true, false}) {
      for (const Patch& patch : cluster) {
        if (frame_.surfaces[patch.draw].traits.opaque != opaque) continue;
        const Bits open = open_pixels(patch);
        if (is_empty(open)) break;
        const Bits borders = !patch.smooth  ? all_bits()
                             : patch.curved ? shared_borders
                                            : border_pixels(frame_, tile_, patch);
        add_patch(patch, without(open, borders), open & borders);
      }
    }
  }

  HWY_NOINLINE void add_patch(const Patch& patch, const Bits& inner, const Bits& borders) {
    if (is_empty(inner | borders)) return;
    if (surface_ != &frame_.surfaces[patch.draw]) begin_surface(frame_.surfaces[patch.draw]);
    const std::span<const Member> members = members_of(tile_, patch);
    const bool pairs = has_plain_triangles_ && !patch.smooth;
    for (std::size_t i = 0; i < members.size(); ++i) {
      if (pairs && i + 1 < members.size() && add_pair(members[i], members[i + 1], borders)) {
        ++i;
      } else {
        add_triangle(patch, set_up(members[i]), inner, borders);
      }
    }
  }

  void begin_surface(const Surface& surface) {
    shade_waiting();
    surface_ = &surface;
    const shade::Traits& traits = surface.traits;
    one_paint_ = traits.constant || traits.flat;
    has_plain_triangles_ = one_paint_ && !surface.cutout && !surface.draw->material->flat_color && !frame_.plain;
    finish_ = traits.opaque ? (one_paint_ || frame_.plain ? Finish::opaque : Finish::unshaded)
                            : (traits.tinted ? Finish::tinted : Finish::translucent);
    tile_.has_tint |= finish_ == Finish::tinted;
    tile_.has_refraction |= traits.refracts;
    constant_paint_ = static_cast<std::uint32_t>(tile_.paints.size());
    if (traits.constant) tile_.paints.append() = *traits.constant;
  }

  HWY_INLINE raster::TileTriangle set_up(const Member& member) const {
    return frame_.binner->set_up(member.entry, tile_.x, tile_.y);
  }

  HWY_INLINE std::uint32_t keep(const raster::TileTriangle& triangle, float tolerance) {
    tile_.tolerances.append() = tolerance;
    tile_.triangles.append() = triangle;
    return static_cast<std::uint32_t>(tile_.triangles.size() - 1);
  }

  HWY_INLINE float tolerance_of(const raster::TileTriangle& triangle) const {
    const raster::Projection& projection = frame_.binner->projection();
    const float slope = std::abs(triangle.nearness.dx) + std::abs(triangle.nearness.dy);
    const float nearness = std::min(triangle.nearest, triangle.nearness.at(8, 8) + 8 * slope);
    const float per_unit = projection.orthographic() ? 1 : nearness;
    const float moved = surface_->position_error * per_unit;
    return nearness * kNearnessRounding + moved * per_unit +
           slope * (kSnapPixels + moved * static_cast<float>(projection.pixels_per_unit()));
  }

  HWY_INLINE void lift_veil(const Bits& pixels) {
    if (!veil_.covers(pixels)) return;
    shade_waiting();
    veil_.lift(pixels, cluster_front_);
  }

  HWY_INLINE void add_triangle(const Patch& patch, const raster::TileTriangle& triangle, const Bits& inner,
                               const Bits& borders) {
    Bits wholes = is_empty(inner) ? no_bits() : inner & points_inside(triangle, 0.5F, 0.5F);
    Bits parts = is_empty(borders & pixels_of_bounds(triangle)) ? no_bits() : borders & pixels_touched(triangle);
    if (is_empty(wholes | parts)) return;
    const float tolerance = tolerance_of(triangle);
    // In a whole pixel, the triangle stands for its neighbours too.
    const DepthBounds of_patch(triangle.nearness, patch.farthest, patch.nearest, tolerance);
    const DepthBounds of_triangle(triangle.nearness, triangle.farthest, triangle.nearest, tolerance);
    if (surface_->cutout) {
      // Its test costs enough to be worth a closer look at the walls first.
      const Bits open = occlusion_.unhidden(wholes | parts, triangle.nearness, of_patch.spread + tolerance);
      wholes = wholes & open, parts = parts & open;
    }
    candidates_.clear();
    if (!is_empty(wholes)) candidates_.list_wholes(wholes);
    if (!is_empty(parts)) candidates_.list_parts(parts, SampledTriangle(triangle));
    if (surface_->cutout && !candidates_.empty()) {
      cutout_.begin(*surface_, triangle);
      candidates_.cut_out(cutout_);
    }
    if (candidates_.empty()) return;
    lift_veil(wholes | parts);
    const std::uint32_t kept = keep(triangle, tolerance);
    add_wholes(kept, of_patch);
    add_parts(kept, surface_->cutout ? Outline::other : Outline::triangle, surface_->cutout ? of_patch : of_triangle);
  }

  // Fails if the two are no pair.
  HWY_INLINE bool add_pair(const Member& first, const Member& second, const Bits& borders) {
    const int edge_of_first = edge_towards(first, second), edge_of_second = edge_towards(second, first);
    if (edge_of_first == 3) return false;
    raster::TileTriangle a = set_up(first);
    const raster::TileTriangle b = set_up(second);
    if (a.back_facing != b.back_facing) return false;
    std::swap(a.edges[0], a.edges[edge_of_first]);
    const Bits parts = borders & (pixels_touched(a) | pixels_touched(b));
    candidates_.clear();
    candidates_.list_parts(parts, SampledPair(a, b, edge_of_second));
    if (candidates_.empty()) return true;
    lift_veil(parts);
    const float tolerance = std::max(tolerance_of(a), tolerance_of(b));
    const std::uint32_t kept = keep(a, tolerance);
    keep(b, tolerance);
    add_parts(
        kept, Outline::pair,
        PairBounds{{a.nearness, a.farthest, a.nearest, tolerance}, {b.nearness, b.farthest, b.nearest, tolerance}});
    return true;
  }

  struct PairBounds {
    DepthBounds first, second;
    HWY_INLINE raster::NearnessRange at(int pixel) const {
      const raster::NearnessRange a = first.at(pixel), b = second.at(pixel);
      return {std::max(a.nearest, b.nearest), std::min(a.farthest, b.farthest)};
    }
  };

  // The paint of a point that is shaded with the next batch.
  HWY_INLINE std::uint32_t paint_at(std::uint32_t triangle, const Spot& spot) {
    if (tile_.batch.count == shade::kBatchSize) shade_waiting();
    add_to_batch(tile_, triangle, spot);
    const std::size_t paint = tile_.paints.size();
    tile_.paints.resize(paint + (finish_ == Finish::tinted ? 2 : 1));
    return static_cast<std::uint32_t>(paint);
  }

  // The paint of all of a triangle's fragments, if they have one.
  HWY_INLINE std::uint32_t common_paint(std::uint32_t triangle, int pixel) {
    return one_paint_ && !surface_->traits.constant ? paint_at(triangle, whole_pixel(pixel)) : constant_paint_;
  }

  HWY_INLINE void add_wholes(std::uint32_t triangle, const DepthBounds bounds) {
    if (candidates_.whole_count == 0) return;
    const Finish finish = finish_;
    const bool own_paints = !one_paint_ && finish != Finish::unshaded,
               walls = finish >= Finish::opaque && !frame_.plain;
    std::uint32_t paint = common_paint(triangle, candidates_.wholes[0]);
    for (const int pixel : std::span(candidates_.wholes).first(candidates_.whole_count)) {
      const raster::NearnessRange range = bounds.at(pixel);
      if (occlusion_.hides(pixel, range.nearest)) continue;
      if (walls) occlusion_.add_whole(pixel, range.farthest);
      if (own_paints) paint = paint_at(triangle, whole_pixel(pixel));
      write(tile_.fragments[pixel].append(), all_bits(), range, triangle, paint, finish, Outline::whole);
    }
  }

  template <class Bounds>
  HWY_INLINE void add_parts(std::uint32_t triangle, Outline outline, const Bounds bounds) {
    const int count = candidates_.part_count;
    if (count == 0) return;
    const Finish finish = finish_;
    const bool own_paints = !one_paint_ && finish != Finish::unshaded,
               walls = finish >= Finish::opaque && !frame_.plain;
    if (walls) occlusion_.expect_parts();
    std::uint32_t paint = common_paint(triangle, candidates_.parts[0]);
    for (int i = 0; i < count; ++i) {
      const int pixel = candidates_.parts[i];
      const Bits samples = load(candidates_.samples[i]);
      const raster::NearnessRange range = bounds.at(pixel);
      if (occlusion_.hides(pixel, range.nearest) || (walls && !occlusion_.add_part(pixel, samples, range))) continue;
      if (own_paints) paint = paint_at(triangle, part_of_pixel(pixel, samples));
      const bool whole = outline != Outline::pair && is_full(samples);
      write(tile_.fragments[pixel].append(), samples, range, triangle, paint, finish, whole ? Outline::whole : outline);
    }
  }

  HWY_INLINE static void write(Fragment& out, const Bits& samples, raster::NearnessRange range, std::uint32_t triangle,
                               std::uint32_t paint, Finish finish, Outline outline) {
    store(samples, out.samples);
    out.nearest = range.nearest, out.farthest = range.farthest;
    out.triangle = triangle, out.paint = paint, out.finish = finish, out.outline = outline;
  }

  // The batch's points own the last paints.
  void shade_waiting() {
    const int count = shade_batch(frame_, tile_);
    const shade::Colors& c = tile_.shaded;
    if (finish_ == Finish::tinted) {
      PremulRgba* out = tile_.paints.end() - 2 * count;
      for (int i = 0; i < count; ++i) {
        out[2 * i] = {c.r[i], c.g[i], c.b[i], c.a[i]};
        out[2 * i + 1] = {c.transmit[0][i], c.transmit[1][i], c.transmit[2][i], 0};
      }
    } else {
      PremulRgba* out = tile_.paints.end() - count;
      for (int i = 0; i < count; ++i) out[i] = {c.r[i], c.g[i], c.b[i], c.a[i]};
    }
  }

  const Frame& frame_;
  Tile& tile_;
  Occlusion occlusion_;
  Veil veil_;
  Candidates candidates_;
  CutoutTest cutout_;
  float cluster_front_ = 0;  // a nearness between this cluster and the one before

  const Surface* surface_ = nullptr;
  Finish finish_ = Finish::opaque;
  bool one_paint_ = false;            // for each triangle
  bool has_plain_triangles_ = false;  // a triangle looks like its neighbour, all over
  std::uint32_t constant_paint_ = 0;
};

}  // namespace

void rasterize_simd(const Frame& frame, Tile& tile) { Rasterizer(frame, tile).run(); }

}  // namespace sheer::exact::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::exact {

HWY_EXPORT(rasterize_simd);
void rasterize(const Frame& frame, Tile& tile) { HWY_DYNAMIC_DISPATCH(rasterize_simd)(frame, tile); }

}  // namespace sheer::exact
#endif
