// Turns a patch's triangles into fragments.
#if defined(SHEER_VISIBILITY_FRAGMENT_MAKER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_FRAGMENT_MAKER_INL_H
#undef SHEER_VISIBILITY_FRAGMENT_MAKER_INL_H
#else
#define SHEER_VISIBILITY_FRAGMENT_MAKER_INL_H
#endif

#include "renderer/raster/outline-inl.h"
#include "renderer/visibility/candidates-inl.h"
#include "renderer/visibility/color_plane-inl.h"
#include "renderer/visibility/depth_bounds-inl.h"
#include "renderer/visibility/layer_accumulator-inl.h"
#include "renderer/visibility/occlusion-inl.h"
#include "renderer/visibility/opacity_saturation-inl.h"
#include "renderer/visibility/pair-inl.h"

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
  FragmentMaker(const TileInputs& inputs, Tile& tile, Occlusion& occlusion, LayerAccumulator& accumulator)
      : inputs_(inputs), tile_(tile), occlusion_(occlusion), accumulator_(accumulator) {}

  /// In `inner`, the triangle at a pixel's centre stands for all of it. In `borders`, each triangle has its own part.
  HWY_NOINLINE void add_patch(const Patch& patch, const Bits& inner, const Bits& borders) {
    if (is_empty(inner | borders)) return;
    if (prepared_ != &inputs_.instances[patch.instance]) begin_instance(inputs_.instances[patch.instance]);
    const std::span<const BinnedTriangle> binned_triangles = triangles_of(tile_, patch);
    tile_.paths[PathCounts::smooth_patch] += is_empty(inner) ? 0 : 1;
    const bool pairs = has_plain_triangles_ && (patch.curved || !patch.smooth);
    for (std::size_t i = 0; i < binned_triangles.size(); ++i) {
      if (tile_.triangles.size() >= next_saturation_check_) find_saturation();
      if (pairs && i + 1 < binned_triangles.size() &&
          add_pair(binned_triangles[i], binned_triangles[i + 1], inner, borders)) {
        ++i;
      } else {
        add_triangle(patch, binned_triangles[i], inner, borders);
      }
    }
  }

  /// Empties the tile's batch into the places that were kept for it in `shaded_colors`.
  void shade_waiting() {
    const int count = shade_batch(inputs_, tile_);
    const material::Colors& c = tile_.shaded;
    PremulRgba* out = tile_.shaded_colors.begin();
    for (int i = 0; i < count; ++i) out[waiting_[i]] = {c.r[i], c.g[i], c.b[i], c.a[i]};
    if (kind_ != FragmentKind::tinted) return;
    for (int i = 0; i < count; ++i) out[waiting_[i] + 1] = {c.transmit[0][i], c.transmit[1][i], c.transmit[2][i], 0};
  }

 private:
  void begin_instance(const PreparedInstance& prepared) {
    shade_waiting();
    prepared_ = &prepared;
    const material::Traits& traits = prepared.traits;
    doubles_ = traits.leaves ? traits.leaves->doubles.get() : nullptr;
    one_color_ = (traits.constant || traits.flat) && !inputs_.deferred;
    lit_vertices_ = inputs_.plain || inputs_.deferred ? nullptr : traits.vertex_colors;
    has_plain_triangles_ = (one_color_ || lit_vertices_ != nullptr) && !prepared.cutout &&
                           !prepared.instance->material->flat_color && !inputs_.plain;
    kind_ = traits.opaque ? (one_color_ || inputs_.plain ? FragmentKind::opaque : FragmentKind::unshaded)
                          : (traits.tinted ? FragmentKind::tinted : FragmentKind::translucent);
    makes_layers_ = kind_ == FragmentKind::translucent && !traits.refracts && !inputs_.plain && !inputs_.deferred &&
                    !inputs_.backdrop && inputs_.groups.empty() && tile_.layers.rows < LayerBuffer::kMostRows;
    own_colors_ = !one_color_ && kind_ != FragmentKind::unshaded;
    occludes_ = traits.opaque && !inputs_.plain && prepared.group == FadedGroup::kNone;
    tile_.has_faded |= prepared.group != FadedGroup::kNone;
    tile_.has_tint |= kind_ == FragmentKind::tinted;
    tile_.has_refraction |= traits.refracts;
    constant_color_ = static_cast<std::uint32_t>(tile_.shaded_colors.size());
    if (traits.constant) tile_.shaded_colors.append() = *traits.constant;
  }

  HWY_NOINLINE void find_saturation() {
    next_saturation_check_ *= 2;
    if (inputs_.plain || inputs_.backdrop || tile_.has_faded) return;
    shade_waiting();
    for (int pixel = 0; pixel < kTilePixels; ++pixel) OpacitySaturation(tile_, pixel).occlude(occlusion_);
  }

  HWY_INLINE void flush_accumulator(const Bits& pixels) {
    if (!accumulator_.covers(pixels)) return;
    shade_waiting();
    accumulator_.flush(pixels);
  }

  HWY_INLINE bool fits_vertex_colors(const BinnedTriangle& binned) const {
    return lit_vertices_ != nullptr && lit_vertices_->fits[binned.index] != 0 &&
           binned.shape != raster::Shape::clipped && ColorPlane::suits(binned.corners);
  }

  HWY_INLINE void begin_colors(const BinnedTriangle& binned, const raster::TileTriangle& triangle) {
    if (!interpolates_) return;
    colors_ = ColorPlane(*lit_vertices_, binned.corners, triangle.interpolants.vertices, tile_);
    ++tile_.paths[PathCounts::vertex_light];
  }

  HWY_INLINE void add_triangle(const Patch& patch, const BinnedTriangle& binned, const Bits& inner,
                               const Bits& borders) {
    if (doubles_ != nullptr && (*doubles_)[binned.index]) return;
    raster::TileTriangle& triangle = tile_.triangles.spare();
    outline_in_lanes(binned.corners, tile_.x, tile_.y, triangle);
    Bits wholes = is_empty(inner) ? no_bits() : inner & points_inside(triangle, 0.5F, 0.5F);
    Bits parts = is_empty(borders & pixels_of_bounds(triangle)) ? no_bits() : borders & pixels_touched(triangle);
    if (is_empty(wholes | parts)) return;
    interpolates_ = fits_vertex_colors(binned);
    inputs_.binner->set_up_planes(binned.entry, tile_.x, tile_.y, !(one_color_ || interpolates_) || prepared_->cutout,
                                  triangle);
    begin_colors(binned, triangle);
    const float tolerance = tolerance_of(inputs_, triangle);
    // In a whole pixel, the triangle stands for its neighbours too.
    const DepthBounds::Slab of_patch{triangle.inverse_depth, {patch.nearest, patch.farthest}, tolerance};
    triangle.blended = prepared_->traits.leaves.has_value();
    if (prepared_->cutout) return add_cutout(triangle, of_patch, wholes, parts);

    const std::uint32_t kept = keep_triangle(tile_, tolerance);
    flush_accumulator(wholes | parts);
    if (!is_empty(wholes)) add_wholes(kept, of_patch, PixelList(wholes));
    if (is_empty(parts)) return;
    const DepthBounds of_triangle({of_patch.inverse_depth, binned.range, tolerance});
    add_parts(begin_parts(kept, Outline::triangle, of_triangle), parts, sampled(tile_.triangles[kept]));
  }

  HWY_INLINE void add_cutout(const raster::TileTriangle& triangle, const DepthBounds::Slab& slab, Bits wholes,
                             Bits parts) {
    // The alpha test costs enough to be worth a finer test of occlusion first.
    const float spread = (std::abs(triangle.inverse_depth.dx) + std::abs(triangle.inverse_depth.dy)) / 2;
    const Bits open = occlusion_.unhidden(wholes | parts, triangle.inverse_depth, spread + slab.tolerance);
    wholes = wholes & open, parts = parts & open;
    candidates_.clear();
    candidates_.wholes.list(wholes);
    if (!is_empty(parts)) candidates_.list_parts(parts, sampled(triangle));
    if (candidates_.empty()) return;
    cutout_.begin(*prepared_, triangle);
    candidates_.cut_out(cutout_);
    if (candidates_.empty()) return;

    const std::uint32_t kept = keep_triangle(tile_, slab.tolerance);
    flush_accumulator(open);
    if (candidates_.wholes.count > 0) add_wholes(kept, slab, candidates_.wholes);
    if (candidates_.part_count == 0) return;
    const PartFields common = begin_parts(kept, Outline::other, DepthBounds(slab));
    for (int i = 0, count = candidates_.part_count; i < count; ++i)
      add_part(common, candidates_.parts[i], load(candidates_.samples[i]));
  }

  // Fails if the two are no pair.
  HWY_INLINE bool add_pair(const BinnedTriangle& first, const BinnedTriangle& second, const Bits& inner,
                           const Bits& borders) {
    if (!is_empty(inner) && !(has_open_edge(first) && has_open_edge(second))) return false;
    interpolates_ = !one_color_;
    if (interpolates_ && !(fits_vertex_colors(first) && fits_vertex_colors(second))) return false;
    const raster::Binner& binner = *inputs_.binner;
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
    begin_colors(first, a);  // it runs the whole length of the pair
    const float tolerance = std::max(tolerance_of(inputs_, a), tolerance_of(inputs_, b));
    tile_.tolerances.append() = tolerance, tile_.tolerances.append() = tolerance;
    const DepthBounds bounds({a.inverse_depth, first.range, tolerance}, {b.inverse_depth, second.range, tolerance});

    ++tile_.paths[PathCounts::triangle_pair];
    // Most of its pixels lie between its ends, and need only its sides.
    const Bits between = parts & pixels_within(end_a) & pixels_within(end_b);
    using raster::HalfPlane;
    const SampledShape<4> quad{{HalfPlane(side_a), HalfPlane(side_b), HalfPlane(end_a), HalfPlane(end_b)}};
    a.edges[0] = a.edges[pairing->shared[0]];
    flush_accumulator(parts);
    const PartFields common = begin_parts(kept, Outline::pair, bounds);
    add_parts(common, between, SampledShape<2>{{quad.sides[0], quad.sides[1]}});
    add_parts(common, without(parts, between), quad);
    return true;
  }

  // Adds a point to the next batch, and returns where its colour will be.
  HWY_INLINE std::uint32_t shade_later(std::uint32_t triangle, const ShadingPoint& point) {
    if (tile_.batch.count == kBatchSize) shade_waiting();
    const std::size_t color = tile_.shaded_colors.size();
    waiting_[add_to_batch(tile_, triangle, point)] = color;
    tile_.shaded_colors.resize(color + (kind_ == FragmentKind::tinted ? 2 : 1));
    return static_cast<std::uint32_t>(color);
  }

  // Where the colour of all of a triangle's fragments is, if they have one.
  HWY_INLINE std::uint32_t common_color(std::uint32_t triangle) {
    return one_color_ && !prepared_->traits.constant ? shade_later(triangle, whole_pixel(0)) : constant_color_;
  }

  HWY_INLINE void add_wholes(std::uint32_t triangle, const DepthBounds::Slab& slab, const PixelList& list) {
    const ListedBounds bounds(slab, list);
    // `color_at(pixel, shows)` gives the place of a fragment's colour.
    const auto add = [&](FragmentKind kind, const auto& color_at) HWY_ATTR {
      if (makes_layers_ && make_row()) return add_layers(triangle, bounds, list, color_at);
      const float* const occlusion_depths = tile_.occlusion_depths.data();
      Stack<Fragment>* const lists = tile_.fragments.data();
      for (int i = 0, count = list.count; i < count; ++i) {
        const int pixel = list.pixels[i];
        const bool shows = !(bounds.nearest[i] < occlusion_depths[pixel]);
        write(lists[pixel], all_bits(), {bounds.nearest[i], bounds.farthest[i]},
              {triangle, color_at(pixel, shows), kind, Outline::whole}, shows);
      }
    };
    if (interpolates_) {
      const ColorPlane colors = colors_;
      auto next = static_cast<std::uint32_t>(tile_.shaded_colors.size());
      tile_.shaded_colors.resize(next + list.count);
      PremulRgba* const out = tile_.shaded_colors.begin();
      add(shaded_kind(), [&](int pixel, bool) HWY_ATTR { return colors.write(pixel, out[next]), next++; });
    } else if (own_colors_) {
      add(kind_, [&](int pixel, bool shows) HWY_ATTR { return shows ? shade_later(triangle, whole_pixel(pixel)) : 0; });
    } else {
      add(kind_, [color = common_color(triangle)](int, bool) { return color; });
    }
    for (int i = 0; occludes_ && i < list.count; ++i) occlusion_.add_whole(list.pixels[i], bounds.farthest[i]);
  }

  // Makes room for one more layer in every pixel, if there is any.
  HWY_INLINE bool make_row() {
    LayerBuffer& buffer = tile_.layers;
    if (buffer.rows == 0) buffer.counts.fill(0);
    // Most triangles go into rows that others have begun, so this bound is seldom reached.
    if (buffer.rows == room_for_layers_) {
      buffer.rows = std::ranges::max(buffer.counts);
      if (buffer.rows >= LayerBuffer::kMostRows) return makes_layers_ = false;
      room_for_layers_ = std::min(2 * buffer.rows + 64, LayerBuffer::kMostRows);
      const std::size_t size = std::max<std::size_t>(buffer.layers.size(), LayerBuffer::place(room_for_layers_, 0));
      buffer.layers.resize(size), buffer.nearest.resize(size);
    }
    return ++buffer.rows, true;
  }

  template <class Color>
  HWY_INLINE void add_layers(std::uint32_t triangle, const ListedBounds& bounds, const PixelList& list,
                             const Color& color_at) {
    LayerBuffer& buffer = tile_.layers;
    LayerBuffer::Layer* const layers = buffer.layers.begin();
    float* const nearest = buffer.nearest.begin();
    for (int i = 0, count = list.count; i < count; ++i) {
      const int pixel = list.pixels[i], place = LayerBuffer::place(buffer.counts[pixel]++, pixel);
      nearest[place] = bounds.nearest[i];
      layers[place] = {bounds.nearest[i], bounds.farthest[i], triangle,
                       color_at(pixel, !occlusion_.hides(pixel, bounds.nearest[i]))};
    }
  }

  HWY_INLINE FragmentKind shaded_kind() const { return std::min(kind_, FragmentKind::opaque); }

  struct FragmentFields {
    std::uint32_t triangle, color;
    FragmentKind kind;
    Outline outline;
  };

  // What a triangle's parts have in common, as a local copy that the compiler can keep in registers.
  struct PartFields {
    DepthBounds bounds;
    FragmentFields fields;
    bool own_colors, occludes, interpolates;
  };

  HWY_INLINE PartFields begin_parts(std::uint32_t triangle, Outline outline, const DepthBounds& bounds) {
    if (occludes_) occlusion_.expect_parts();
    tile_.has_parts = true;
    return {bounds,
            {triangle, common_color(triangle), interpolates_ ? shaded_kind() : kind_, outline},
            own_colors_ && !interpolates_,
            occludes_,
            interpolates_};
  }

  template <int kEdges>
  HWY_INLINE void add_parts(const PartFields common, const Bits& pixels, const SampledShape<kEdges> shape) {
    for (const int pixel : MaskPoints(pixels))
      add_part(common, pixel, shape.samples(kPixels.left[pixel], kPixels.top[pixel]));
  }

  HWY_INLINE void add_part(const PartFields& common, int pixel, const Bits& samples) {
    const raster::DepthRange range = common.bounds.at(pixel);
    bool shows = !is_empty(samples);
    shows &= !occlusion_.hides(pixel, range.nearest);
    if (common.occludes) shows &= occlusion_.add_part(pixel, samples, range);
    FragmentFields fields = common.fields;
    if (common.own_colors && shows) fields.color = shade_later(fields.triangle, part_of_pixel(pixel, samples));
    if (common.interpolates) {
      fields.color = static_cast<std::uint32_t>(tile_.shaded_colors.size());
      colors_.write(pixel, tile_.shaded_colors.append());
    }
    if (fields.outline != Outline::pair) fields.outline = is_full(samples) ? Outline::whole : fields.outline;
    write(tile_.fragments[pixel], samples, range, fields, shows);
  }

  // Whether a fragment shows is as good as random, so it is written either way.
  HWY_INLINE static void write(Stack<Fragment>& list, const Bits& samples, raster::DepthRange range,
                               const FragmentFields& fields, bool shows) {
    Fragment& out = list.spare();
    list.keep_spare(shows);
    out.nearest = range.nearest, out.farthest = range.farthest;
    out.triangle = fields.triangle, out.color = fields.color, out.kind = fields.kind, out.outline = fields.outline;
    store(samples, out.samples);
  }

  const TileInputs& inputs_;
  Tile& tile_;
  Occlusion& occlusion_;
  LayerAccumulator& accumulator_;
  Candidates candidates_;
  CutoutTest cutout_{tile_.paths};
  std::size_t next_saturation_check_ = 128;  // in triangles

  const PreparedInstance* prepared_ = nullptr;
  const std::vector<bool>* doubles_ = nullptr;
  FragmentKind kind_ = FragmentKind::opaque;
  bool one_color_ = false;   // for each triangle
  bool own_colors_ = false;  // for each fragment
  bool occludes_ = false;
  bool makes_layers_ = false;  // of its wholes
  int room_for_layers_ = 0;
  bool has_plain_triangles_ = false;  // neighbouring triangles have one and the same colour
  std::uint32_t constant_color_ = 0;
  const material::VertexColors* lit_vertices_ = nullptr;
  bool interpolates_ = false;  // the colours of the triangle in hand, from `colors_`
  ColorPlane colors_;
  BatchArray<std::uint32_t> waiting_;  // where the colour of each point of the batch goes
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
