// Finds the pixels that a patch fills, and the samples that it covers of the others.
#if defined(SHEER_VISIBILITY_PATCH_SCAN_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_PATCH_SCAN_INL_H
#undef SHEER_VISIBILITY_PATCH_SCAN_INL_H
#else
#define SHEER_VISIBILITY_PATCH_SCAN_INL_H
#endif

#include "renderer/raster/mask_points-inl.h"
#include "renderer/visibility/cover/candidates-inl.h"
#include "renderer/visibility/cover/patch_queue-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// A fragment before it has its place in the tile.
struct NewFragment {
  std::uint32_t triangle;
  unsigned pixel;
  raster::DepthRange range;
  bool stands_in;
};

/// Adds the fragments of one triangle to their pixels' lists. It is a local copy of the end of `Tile::fragments`, which
/// the compiler can keep in registers.
class FragmentWriter {
 public:
  HWY_INLINE explicit FragmentWriter(Tile& tile)
      : tile_(tile), count_(static_cast<std::uint32_t>(tile.fragments.size())) {
    tile.fragments.resize(count_ + kTilePixels + 1);
    fragments_ = tile.fragments.begin();
  }
  HWY_INLINE ~FragmentWriter() { tile_.fragments.resize(count_); }
  FragmentWriter(const FragmentWriter&) = delete;
  FragmentWriter& operator=(const FragmentWriter&) = delete;

  /// A fragment with no sample is left out. That is as good as random, so there is no branch. Returns 1 if it is kept.
  HWY_INLINE std::uint32_t add(EdgePixel& edge, const NewFragment& made, const Bits& samples, bool opaque,
                               float reach) {
    const auto shows = static_cast<std::uint32_t>(!is_empty(samples));
    Fragment& fragment = fragments_[count_];
    store(samples, fragment.samples);
    fragment.nearest = made.range.nearest, fragment.farthest = made.range.farthest, fragment.reach = reach;
    fragment.triangle = made.triangle, fragment.previous = edge.last;
    fragment.pixel = static_cast<std::uint8_t>(made.pixel), fragment.opaque = opaque,
    fragment.stands_in = made.stands_in, fragment.triangles = made.stands_in ? kMany : 1;
    edge.last += (count_ - edge.last) * shows, edge.count += shows;
    count_ += shows;
    return shows;
  }

  /// Adds the samples to the pixel's latest fragment, if they continue its surface. Returns whether they do.
  HWY_INLINE bool extend(const EdgePixel& edge, const NewFragment& made, const Bits& samples, std::uint32_t first) {
    if (edge.last + 1 <= first) return false;
    Fragment& latest = fragments_[edge.last];
    const Bits own = load(latest.samples);
    if (tile_.depths[latest.triangle].surface != tile_.depths[made.triangle].surface ||
        made.range.nearest < latest.farthest || made.range.farthest > latest.nearest || !is_empty(own & samples))
      return false;
    store(own | samples, latest.samples);
    latest.nearest = std::max(latest.nearest, made.range.nearest);
    latest.farthest = std::min(latest.farthest, made.range.farthest);
    latest.triangle = count(samples) > count(own) ? made.triangle : latest.triangle;
    latest.stands_in = true, latest.triangles += made.stands_in ? kMany : 1;
    return true;
  }

 private:
  Tile& tile_;
  std::uint32_t count_;
  Fragment* fragments_;
};

/// A smooth surface runs right through any pixel that none of its borders crosses. The triangle at that pixel's centre
/// can then stand for the surface, and needs no mask. Only the pixels on the borders are covered triangle by triangle.
///
/// What is found goes to a sink, which has `add_full(triangle, pixels, box)`, `add_part(writer, fragment, samples)` and
/// `has_occluders()`.
class PatchScanner {
 public:
  PatchScanner(const TileInputs& inputs, Tile& tile) : inputs_(inputs), tile_(tile) {}

  /// The patch's triangles must be set up.
  template <class Sink>
  HWY_INLINE void scan(const QueuedPatch& queued, Sink& sink) {
    const Patch& patch = *queued.patch;
    const PreparedInstance& prepared = inputs_.view->instances[patch.instance];
    const Bits open = load(queued.open);
    const Bits borders = tile_.stands_in && prepared.route != Route::fragments ? open & border_pixels(queued) : open;
    const Bits inner = without(open, borders);
    const bool has_inner = !is_empty(inner), has_borders = !is_empty(borders);
    ++surface_;
    for (std::uint32_t i = queued.first; i < queued.end; ++i) {
      const BinnedTriangle& binned = *tile_.queued_triangles[i].binned;
      const Bits may_fill = inner & pixels_of(binned.centres), may_touch = borders & pixels_of(binned.touched);
      if (is_empty(may_fill | may_touch)) continue;
      const QueuedBlock& block = tile_.queued_blocks[i / kBlock];
      const int lane = static_cast<int>(i % kBlock);
      const BlockTriangle shape(block.triangles, lane);
      Bits full = has_inner ? may_fill & shape.centres() : no_bits();
      Bits partial = has_borders ? may_touch & shape.reached() : no_bits();
      if (is_empty(full | partial)) continue;

      const auto number = static_cast<std::uint32_t>(tile_.depths.size());
      const bool is_alone = inputs_.method == Method::plain ||
                            (block.is_fine_detail[lane] != 0 && block.shading_bend[lane] > kMostMergedBend);
      const TriangleDepth& depth =
          tile_.depths.spare() = {block.triangles.inverse_depth[lane], block.deviation[lane], block.tolerance[lane],
                                  patch.range, is_alone ? ~number : surface_};
      const DepthBounds bounds(depth, binned.range, 0);
      if (sink.has_occluders() && !is_empty(partial))
        partial = bounds.reaching(tile_.occlusion, partial, binned.touched);
      if (HWY_UNLIKELY(is_behind_glass_)) {
        const Bits before = DepthBounds(depth).reaching(tile_.ceiling, all_bits(), binned.touched);
        full = without(full, before), partial = without(partial, before);
      }
      if (is_empty(full | partial)) continue;
      keep_triangle(prepared, binned, block.triangles, lane);

      if (prepared.cutout) {
        full = cut_out(prepared, binned, shape, full, partial, sink);
      } else if (!is_empty(partial)) {
        shape.copy_edges(tile_.buffer.triangles[number]);
        add_parts(number, bounds, shape.sampled(), partial, sink);
      }
      if (is_empty(full)) continue;
      ++tile_.paths[FastPath::smooth_surface];
      sink.add_full(number, full, binned.centres);
    }
  }

 private:
  static constexpr std::uint32_t kBlock = PatchQueue::kBlock;
  /// Fine detail that turns by more radians than this is shaded by itself. Otherwise the centroid will do.
  static constexpr float kMostMergedBend = 0.2F;

  /// The pixels that are crossed by a border of the patch, or touched by its fine detail.
  HWY_INLINE Bits border_pixels(const QueuedPatch& queued) const {
    Bits borders = no_bits();
    for (std::uint32_t i = queued.first; i < queued.end; ++i) {
      const QueuedBlock& block = tile_.queued_blocks[i / kBlock];
      const auto& [binned, own_borders] = tile_.queued_triangles[i];
      const std::uint32_t edges = own_borders | (block.is_fine_detail[i % kBlock] & 7);
      if (edges == 0) continue;
      const BlockTriangle shape(block.triangles, static_cast<int>(i % kBlock));
      Bits crossed = no_bits();
#pragma GCC unroll 3
      for (int edge = 0; edge < 3; ++edge)
        crossed = crossed | without(in_every_row(-(edges >> edge & 1)), shape.within(edge));
      borders = borders | (crossed & shape.reached() & pixels_of(binned->touched));
    }
    return borders;
  }

  /// Keeps the spare one of the tile's depths, and the triangle that goes with it.
  HWY_INLINE void keep_triangle(const PreparedInstance& prepared, const BinnedTriangle& binned,
                                const raster::TriangleBlock& block, int lane) {
    tile_.depths.keep_spare(true);
    raster::TileTriangle& triangle = tile_.buffer.triangles.append();
    if (HWY_UNLIKELY(raster::Binner::is_piece(binned.entry))) {
      inputs_.binner->set_up_planes(binned.entry, binned.corners, tile_.x, tile_.y, triangle);
    } else {
      BlockTriangle(block, lane).copy_planes(triangle);
      inputs_.binner->identify(binned.entry, block.area[lane] > 0, triangle);
    }
    triangle.blended = !prepared.traits.opaque || prepared.traits.leaves.has_value();
  }

  template <class Sink>
  HWY_INLINE void add_parts(std::uint32_t number, const DepthBounds& bounds, const SampledShape<3>& shape,
                            const Bits& pixels, Sink& sink) {
    store(load(tile_.edge_pixels) | pixels, tile_.edge_pixels);
    FragmentWriter writer(tile_);
    for (const unsigned pixel : MaskPoints(pixels))
      sink.add_part(writer, {number, pixel, bounds.at(pixel), false},
                    shape.samples(kPixels.left[pixel], kPixels.top[pixel]));
  }

  /// Adds the fragments of the latest triangle that pass the alpha test. Returns the pixels that pass it all over.
  template <class Sink>
  HWY_NOINLINE Bits cut_out(const PreparedInstance& prepared, const BinnedTriangle& binned, const BlockTriangle& shape,
                            Bits full, const Bits& partial, Sink& sink) {
    const auto number = static_cast<std::uint32_t>(tile_.depths.size() - 1);
    const DepthBounds of_surface(tile_.depths[number]), of_triangle(tile_.depths[number], binned.range, 0);
    // The alpha test costs enough to be worth a finer test of occlusion first.
    full = of_surface.reaching(tile_.occlusion, full, binned.centres);
    store(load(tile_.edge_pixels) | full | partial, tile_.edge_pixels);
    cutout_.begin(prepared, tile_.buffer.triangles[number]);
    FragmentWriter writer(tile_);
    const auto add = [&](const DepthBounds& bounds, bool stands_in) HWY_ATTR {
      return [&, stands_in](unsigned pixel, const Bits& samples) HWY_ATTR {
        tile_.edges[pixel].overlaps = true;
        sink.add_part(writer, {number, pixel, bounds.at(pixel), stands_in}, samples);
      };
    };
    if (!is_empty(partial)) cut_partial_pixels(cutout_, partial, shape.sampled(), add(of_triangle, false));
    return is_empty(full) ? no_bits() : cut_full_pixels(cutout_, full, add(of_surface, true));
  }

  const TileInputs& inputs_;
  Tile& tile_;
  bool is_behind_glass_ = inputs_.behind_glass && tile_.buffer.has_refraction;
  std::uint32_t surface_ = 0;
  CutoutTest cutout_{tile_.paths};
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
