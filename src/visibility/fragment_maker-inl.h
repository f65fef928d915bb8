// Turns a patch's triangles into fragments. Included once for each Highway target.
#if defined(SHEER_VISIBILITY_FRAGMENT_MAKER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_FRAGMENT_MAKER_INL_H
#undef SHEER_VISIBILITY_FRAGMENT_MAKER_INL_H
#else
#define SHEER_VISIBILITY_FRAGMENT_MAKER_INL_H
#endif

#include "raster/outline-inl.h"
#include "visibility/candidates-inl.h"
#include "visibility/depth_bounds-inl.h"
#include "visibility/murk-inl.h"
#include "visibility/occlusion-inl.h"
#include "visibility/pair-inl.h"
#include "visibility/veil-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Keeps the spare one of the tile's triangles.
HWY_INLINE std::uint32_t keep_triangle(Tile& tile, float tolerance) {
  tile.tolerances.append() = tolerance;
  tile.triangles.keep_spare(true);
  return static_cast<std::uint32_t>(tile.triangles.size() - 1);
}

class FragmentMaker {
 public:
  FragmentMaker(const Frame& frame, Tile& tile, Occlusion& occlusion, Veil& veil)
      : frame_(frame), tile_(tile), occlusion_(occlusion), veil_(veil) {}

  /// In `inner`, the triangle at a pixel's centre stands for all of it. In `borders`, each triangle has its own part.
  HWY_NOINLINE void add_patch(const Patch& patch, const Bits& inner, const Bits& borders) {
    if (is_empty(inner | borders)) return;
    if (surface_ != &frame_.surfaces[patch.draw]) begin_surface(frame_.surfaces[patch.draw]);
    const std::span<const Member> members = members_of(tile_, patch);
    const bool pairs = has_plain_triangles_ && (patch.curved || !patch.smooth);
    for (std::size_t i = 0; i < members.size(); ++i) {
      if (tile_.triangles.size() >= next_look_for_murk_) look_for_murk();
      if (pairs && i + 1 < members.size() && add_pair(members[i], members[i + 1], inner, borders)) {
        ++i;
      } else {
        add_triangle(patch, members[i], inner, borders);
      }
    }
  }

  /// Empties the tile's batch, whose points own the last paints.
  void shade_waiting() {
    const int count = shade_batch(frame_, tile_);
    const material::Colors& c = tile_.shaded;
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

 private:
  void begin_surface(const Surface& surface) {
    shade_waiting();
    surface_ = &surface;
    const material::Traits& traits = surface.traits;
    one_paint_ = traits.constant || traits.flat;
    has_plain_triangles_ = one_paint_ && !surface.cutout && !surface.draw->material->flat_color && !frame_.plain;
    finish_ = traits.opaque ? (one_paint_ || frame_.plain ? Finish::opaque : Finish::unshaded)
                            : (traits.tinted ? Finish::tinted : Finish::translucent);
    own_paints_ = !one_paint_ && finish_ != Finish::unshaded;
    makes_walls_ = traits.opaque && !frame_.plain;
    tile_.has_tint |= finish_ == Finish::tinted;
    tile_.has_refraction |= traits.refracts;
    constant_paint_ = static_cast<std::uint32_t>(tile_.paints.size());
    if (traits.constant) tile_.paints.append() = *traits.constant;
  }

  HWY_NOINLINE void look_for_murk() {
    next_look_for_murk_ *= 2;
    if (frame_.plain || frame_.backdrop) return;
    shade_waiting();
    for (int pixel = 0; pixel < kTilePixels; ++pixel) Murk(tile_, pixel).make_wall(occlusion_);
  }

  HWY_INLINE void lift_veil(const Bits& pixels) {
    if (!veil_.covers(pixels)) return;
    shade_waiting();
    veil_.lift(pixels);
  }

  HWY_INLINE void add_triangle(const Patch& patch, const Member& member, const Bits& inner, const Bits& borders) {
    raster::TileTriangle& triangle = tile_.triangles.spare();
    outline_in_lanes(member.corners, tile_.x, tile_.y, triangle);
    Bits wholes = is_empty(inner) ? no_bits() : inner & points_inside(triangle, 0.5F, 0.5F);
    Bits parts = is_empty(borders & pixels_of_bounds(triangle)) ? no_bits() : borders & pixels_touched(triangle);
    if (is_empty(wholes | parts)) return;
    frame_.binner->set_up_planes(member.entry, tile_.x, tile_.y, !one_paint_ || surface_->cutout, triangle);
    const float tolerance = tolerance_of(frame_, triangle);
    // In a whole pixel, the triangle stands for its neighbours too.
    const DepthBounds::Slab of_patch{triangle.nearness, {patch.nearest, patch.farthest}, tolerance};
    if (surface_->cutout) return add_cutout(triangle, of_patch, wholes, parts);

    const std::uint32_t kept = keep_triangle(tile_, tolerance);
    lift_veil(wholes | parts);
    if (!is_empty(wholes)) add_wholes(kept, DepthBounds(of_patch), Points(wholes));
    if (is_empty(parts)) return;
    const DepthBounds of_triangle({of_patch.nearness, member.range, tolerance});
    add_parts(begin_parts(kept, Outline::triangle, of_triangle), parts, sampled(tile_.triangles[kept]));
  }

  HWY_INLINE void add_cutout(const raster::TileTriangle& triangle, const DepthBounds::Slab& slab, Bits wholes,
                             Bits parts) {
    // Its test costs enough to be worth a closer look at the walls first.
    const float spread = (std::abs(triangle.nearness.dx) + std::abs(triangle.nearness.dy)) / 2;
    const Bits open = occlusion_.unhidden(wholes | parts, triangle.nearness, spread + slab.tolerance);
    wholes = wholes & open, parts = parts & open;
    candidates_.clear();
    if (!is_empty(wholes)) candidates_.list_wholes(wholes);
    if (!is_empty(parts)) candidates_.list_parts(parts, sampled(triangle));
    if (candidates_.empty()) return;
    cutout_.begin(*surface_, triangle);
    candidates_.cut_out(cutout_);
    if (candidates_.empty()) return;

    const std::uint32_t kept = keep_triangle(tile_, slab.tolerance);
    lift_veil(open);
    const DepthBounds bounds(slab);
    if (candidates_.whole_count > 0)
      add_wholes(kept, bounds, std::span(candidates_.wholes).first(candidates_.whole_count));
    if (candidates_.part_count == 0) return;
    const PartStyle style = begin_parts(kept, Outline::other, bounds);
    for (int i = 0, count = candidates_.part_count; i < count; ++i)
      add_part(style, candidates_.parts[i], load(candidates_.samples[i]));
  }

  // Fails if the two are no pair.
  HWY_INLINE bool add_pair(const Member& first, const Member& second, const Bits& inner, const Bits& borders) {
    if (!is_empty(inner) && !(has_open_edge(first) && has_open_edge(second))) return false;
    const raster::Binner& binner = *frame_.binner;
    const std::optional<Pairing> pairing = find_pairing(first, second);
    if (!pairing) return false;
    const auto kept = static_cast<std::uint32_t>(tile_.triangles.size());
    tile_.triangles.resize(kept + 2);
    raster::TileTriangle &a = tile_.triangles[kept], &b = tile_.triangles[kept + 1];
    outline_in_lanes(first.corners, tile_.x, tile_.y, a);
    outline_in_lanes(second.corners, tile_.x, tile_.y, b);
    const raster::Edge &side_a = a.edges[pairing->side[0]], &side_b = b.edges[pairing->side[1]];
    const raster::Edge &end_a = a.edges[pairing->end[0]], &end_b = b.edges[pairing->end[1]];
    const Bits box = pixels_of_box(std::min(a.left, b.left), std::min(a.top, b.top), std::max(a.right, b.right),
                                   std::max(a.bottom, b.bottom));
    const Bits touched = box & pixels_reached(side_a) & pixels_reached(side_b), parts = borders & touched;
    if (!is_empty(touched & inner) || is_empty(parts)) {
      tile_.triangles.resize(kept);
      return is_empty(touched & inner);
    }
    binner.set_up_planes(first.entry, tile_.x, tile_.y, false, a);
    binner.set_up_planes(second.entry, tile_.x, tile_.y, false, b);
    const float tolerance = std::max(tolerance_of(frame_, a), tolerance_of(frame_, b));
    tile_.tolerances.append() = tolerance, tile_.tolerances.append() = tolerance;
    const DepthBounds bounds({a.nearness, first.range, tolerance}, {b.nearness, second.range, tolerance});

    // Most of its pixels lie between its ends, and need only its sides.
    const Bits between = parts & pixels_within(end_a) & pixels_within(end_b);
    using raster::HalfPlane;
    const SampledShape<4> quad{{HalfPlane(side_a), HalfPlane(side_b), HalfPlane(end_a), HalfPlane(end_b)}};
    a.edges[0] = a.edges[pairing->shared[0]];
    lift_veil(parts);
    const PartStyle style = begin_parts(kept, Outline::pair, bounds);
    add_parts(style, between, SampledShape<2>{{quad.sides[0], quad.sides[1]}});
    add_parts(style, without(parts, between), quad);
    return true;
  }

  // The paint of a point that is shaded with the next batch.
  HWY_INLINE std::uint32_t paint_at(std::uint32_t triangle, const Spot& spot) {
    if (tile_.batch.count == kBatchSize) shade_waiting();
    add_to_batch(tile_, triangle, spot);
    const std::size_t paint = tile_.paints.size();
    tile_.paints.resize(paint + (finish_ == Finish::tinted ? 2 : 1));
    return static_cast<std::uint32_t>(paint);
  }

  // The paint of all of a triangle's fragments, if they have one.
  HWY_INLINE std::uint32_t common_paint(std::uint32_t triangle) {
    return one_paint_ && !surface_->traits.constant ? paint_at(triangle, whole_pixel(0)) : constant_paint_;
  }

  template <class Pixels>
  HWY_INLINE void add_wholes(std::uint32_t triangle, const DepthBounds bounds, const Pixels& pixels) {
    const bool own_paints = own_paints_, walls = makes_walls_;
    FragmentLook look{triangle, common_paint(triangle), finish_, Outline::whole};
    for (const int pixel : pixels) {
      const raster::NearnessRange range = bounds.at(pixel);
      const bool shows = !occlusion_.hides(pixel, range.nearest);
      if (walls) occlusion_.add_whole(pixel, range.farthest);
      if (own_paints && shows) look.paint = paint_at(triangle, whole_pixel(pixel));
      write(pixel, all_bits(), range, look, shows);
    }
  }

  struct FragmentLook {
    std::uint32_t triangle, paint;
    Finish finish;
    Outline outline;
  };

  // What a triangle's parts have in common, held where writing a fragment cannot be taken to change it.
  struct PartStyle {
    DepthBounds bounds;
    FragmentLook look;
    bool own_paints, walls;
  };

  HWY_INLINE PartStyle begin_parts(std::uint32_t triangle, Outline outline, const DepthBounds& bounds) {
    if (makes_walls_) occlusion_.expect_parts();
    return {bounds, {triangle, common_paint(triangle), finish_, outline}, own_paints_, makes_walls_};
  }

  template <int kEdges>
  HWY_INLINE void add_parts(const PartStyle style, const Bits& pixels, const SampledShape<kEdges> shape) {
    for (const int pixel : Points(pixels))
      add_part(style, pixel, shape.samples(kPixels.left[pixel], kPixels.top[pixel]));
  }

  HWY_INLINE void add_part(const PartStyle& style, int pixel, const Bits& samples) {
    const raster::NearnessRange range = style.bounds.at(pixel);
    bool shows = !is_empty(samples);
    shows &= !occlusion_.hides(pixel, range.nearest);
    if (style.walls) shows &= occlusion_.add_part(pixel, samples, range);
    FragmentLook look = style.look;
    if (style.own_paints && shows) look.paint = paint_at(look.triangle, part_of_pixel(pixel, samples));
    if (look.outline != Outline::pair) look.outline = is_full(samples) ? Outline::whole : look.outline;
    write(pixel, samples, range, look, shows);
  }

  // Whether a fragment shows is as good as random, so it is written either way.
  HWY_INLINE void write(int pixel, const Bits& samples, raster::NearnessRange range, const FragmentLook& look,
                        bool shows) {
    Stack<Fragment>& list = tile_.fragments[pixel];
    Fragment& out = list.spare();
    list.keep_spare(shows);
    out.nearest = range.nearest, out.farthest = range.farthest;
    out.triangle = look.triangle, out.paint = look.paint, out.finish = look.finish, out.outline = look.outline;
    store(samples, out.samples);
  }

  const Frame& frame_;
  Tile& tile_;
  Occlusion& occlusion_;
  Veil& veil_;
  Candidates candidates_;
  CutoutTest cutout_;
  std::size_t next_look_for_murk_ = 128;  // in triangles

  const Surface* surface_ = nullptr;
  Finish finish_ = Finish::opaque;
  bool one_paint_ = false;   // for each triangle
  bool own_paints_ = false;  // for each fragment
  bool makes_walls_ = false;
  bool has_plain_triangles_ = false;  // a triangle looks like its neighbour, all over
  std::uint32_t constant_paint_ = 0;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
