// Hides opaque surfaces behind each other as they arrive.
#if defined(SHEER_VISIBILITY_OPAQUE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_OPAQUE_INL_H
#undef SHEER_VISIBILITY_OPAQUE_INL_H
#else
#define SHEER_VISIBILITY_OPAQUE_INL_H
#endif

#include "renderer/visibility/cover/patch_scan-inl.h"
#include "renderer/visibility/resolve/depth_overlap.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// A depth buffer of 256 samples a pixel, in compressed form. A pixel that one surface fills keeps only that surface's
/// triangle, in the dense layer. Any other pixel keeps a list of fragments whose masks never overlap: each new one is
/// cut against those that are there. Surfaces come roughly from front to back, so that is mostly one operation on the
/// mask of all that is covered, as in masked occlusion culling (Hasselgren, Andersson and Akenine-Moeller, 2016).
class OpaqueSink {
 public:
  explicit OpaqueSink(Tile& tile) : tile_(tile) {}

  HWY_INLINE void add_full(std::uint32_t triangle, const Bits& pixels, PixelBox box) {
    const hn::RebindToUnsigned<WideTag> ints;
    const TriangleDepth& depth = tile_.depths[triangle];
    const DepthBounds bounds(depth);
    const Mask covered = to_mask(pixels);
    const auto number = hn::Set(ints, triangle), instance = hn::Set(ints, tile_.buffer.triangles[triangle].instance);
    Mask contested{};
    bool is_contested = false;
    for_each_vector(box, depth.plane, [&](unsigned at, Wide centre) HWY_ATTR {
      const Wide nearest = bounds.nearest(kWide, centre), farthest = bounds.farthest(kWide, centre);
      const Wide occlusion = hn::Load(kWide, &tile_.occlusion[at]), before = hn::Load(kWide, &tile_.dense_nearest[at]);
      const auto shows = hn::And(lanes_in(kWide, covered, at), nearest >= occlusion);
      const auto wins = hn::And(shows, farthest > before);
      hn::Store(hn::IfThenElse(shows, hn::Max(occlusion, farthest), occlusion), kWide, &tile_.occlusion[at]);
      hn::Store(hn::IfThenElse(wins, nearest, before), kWide, &tile_.dense_nearest[at]);
      for (const auto& [value, to] :
           {std::pair(number, &tile_.buffer.dense_triangles[at]), std::pair(instance, &tile_.dense_instances[at])})
        hn::Store(hn::IfThenElse(hn::RebindMask(ints, wins), value, hn::Load(ints, to)), ints, to);
      if (HWY_UNLIKELY(!hn::AllFalse(kWide, hn::AndNot(wins, shows))))
        add_lanes(kWide, hn::AndNot(wins, shows), at, contested), is_contested = true;
    });
    if (is_contested) add_contested(triangle, load(contested));
  }

  HWY_INLINE void add_part(FragmentWriter& writer, const NewFragment& made, Bits samples) {
    EdgePixel& edge = tile_.edges[made.pixel];
    const Bits covered = load(edge.covered);
    const bool overlaps = !is_empty(samples & covered);
    edge.overlaps |= overlaps;
    if (HWY_UNLIKELY(static_cast<int>(overlaps) & static_cast<int>(made.range.nearest >= edge.reach))) {
      samples = cut_against_others(made, samples);
    } else {
      samples = without(samples, covered);
    }
    const std::uint32_t shows = writer.add(edge, made, samples, true, std::min(edge.reach, made.range.farthest));
    store(covered | samples, edge.covered);
    const float reach = edge.reach = std::min(edge.reach, std::max(made.range.farthest, kInfinityOrZero[shows]));
    float& occlusion = tile_.occlusion[made.pixel];
    occlusion = std::max(occlusion, std::min(reach, kInfinityOrZero[static_cast<int>(!is_full(covered | samples))]));
  }

  bool has_occluders() const { return true; }

  /// Where a pixel has fragments, its surface in the dense layer becomes one more. The others make `dense_pixels`.
  HWY_NOINLINE void finish() {
    Mask filled{};
    for (unsigned at = 0; at < kTilePixels; at += kWideLanes) {
      const Wide nearest = hn::Load(kWide, &tile_.dense_nearest[at]);
      add_lanes(kWide, hn::And(nearest > wide(0), nearest >= hn::Load(kWide, &tile_.occlusion[at])), at, filled);
    }
    Mask moved{};
    FragmentWriter writer(tile_);
    for (const unsigned pixel : MaskPoints(load(filled) & load(tile_.edge_pixels))) {
      EdgePixel& edge = tile_.edges[pixel];
      if (edge.count == 0) continue;
      const std::uint32_t triangle = tile_.buffer.dense_triangles[pixel];
      const NewFragment made{triangle, pixel, DepthBounds(tile_.depths[triangle]).at(pixel), true};
      const bool is_behind = made.range.nearest < edge.reach;
      const Bits samples = is_behind ? load(edge.covered) ^ all_bits() : cut_against_others(made, all_bits());
      edge.overlaps |= !is_behind;
      if (is_full(samples)) {
        edge = {};
        continue;
      }
      edge.has_dense = writer.add(edge, made, samples, true, 0) != 0;
      store(all_bits(), edge.covered);
      moved.rows[pixel / kTileSide] |= 1U << pixel % kTileSide;
    }
    store(without(load(filled), load(moved)), tile_.dense_pixels);
  }

 private:
  // Looking these up takes the place of branches, whose conditions would be as good as random.
  static constexpr std::array<float, 2> kInfinityOrZero{INFINITY, 0};

  // In these pixels the triangle is too close to the dense layer for depth bounds to tell which is in front.
  HWY_NOINLINE void add_contested(std::uint32_t triangle, const Bits& pixels) {
    store(load(tile_.edge_pixels) | pixels, tile_.edge_pixels);
    const DepthBounds bounds(tile_.depths[triangle]);
    FragmentWriter writer(tile_);
    for (const unsigned pixel : MaskPoints(pixels)) {
      tile_.edges[pixel].overlaps = true;
      add_part(writer, {triangle, pixel, bounds.at(pixel), true}, all_bits());
    }
  }

  // Takes from the pixel's fragments the samples at which the new one is in front, and returns all at which it shows.
  HWY_NOINLINE Bits cut_against_others(const NewFragment& made, Bits samples) {
    EdgePixel& edge = tile_.edges[made.pixel];
    Bits undecided = load(edge.covered);
    for (std::uint32_t* link = &edge.last; !is_empty(samples & undecided);) {
      Fragment& other = tile_.fragments[*link];
      if (made.range.nearest < other.reach) break;
      const Bits own = load(other.samples), both = samples & own;
      undecided = without(undecided, own);
      Bits wins = both & in_every_row(-static_cast<int>(made.range.farthest > other.nearest));
      if (static_cast<int>(!is_empty(both ^ wins)) & static_cast<int>(made.range.nearest >= other.farthest))
        wins = both & samples_in_front(made, other);
      samples = samples ^ both ^ wins;
      store(own ^ wins, other.samples);
      if (is_empty(own ^ wins)) {
        *link = other.previous;
      } else {
        link = &other.previous;
      }
    }
    return without(samples, undecided);
  }

  HWY_INLINE Bits samples_in_front(const NewFragment& made, const Fragment& other) {
    const DepthOverlap overlap(tile_, static_cast<int>(made.pixel), made.triangle, other.triangle);
    const float deviation =
        static_cast<float>(made.stands_in) * tile_.depths[made.triangle].deviation + deviation_of(tile_, other);
    if (overlap.is_tangled(deviation)) mark_tangled(tile_, made.pixel);
    return samples_where_positive(overlap.difference);
  }

  Tile& tile_;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
