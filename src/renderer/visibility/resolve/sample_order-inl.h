// Puts a pixel's fragments in order at each of its samples.
#if defined(SHEER_VISIBILITY_SAMPLE_ORDER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_SAMPLE_ORDER_INL_H
#undef SHEER_VISIBILITY_SAMPLE_ORDER_INL_H
#else
#define SHEER_VISIBILITY_SAMPLE_ORDER_INL_H
#endif

#include <algorithm>

#include "renderer/raster/coverage-inl.h"
#include "renderer/visibility/resolve/depth_overlap.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Goes through `tile.order` from front to back. Where a later fragment is in front of one at some samples, those are
/// split off and put after it; with `kDropsHidden`, they are dropped if it is opaque.
template <bool kDropsHidden>
class SampleOrder {
 public:
  /// In units of one comparison of two fragments.
  static constexpr std::ptrdiff_t kCostOfSorting = 40, kCostOfSplitting = 10 + kCostOfSorting;

  HWY_INLINE SampleOrder(Tile& tile, int pixel)
      : tile_(tile), pixel_(pixel), fragments_(tile.in_pixel), order_(tile.order) {}

  /// Returns the samples, of those that are open, at which the fragment is in front of all later ones.
  HWY_INLINE Bits front_samples(std::size_t at) {
    const Fragment& fragment = fragments_[order_[at].fragment];
    const Bits samples = load(fragment.samples) & open;
    for (std::size_t next = at + 1; next < order_.size() && order_[next].bound >= fragment.farthest; ++next) {
      --budget;
      const Fragment& other = fragments_[order_[next].fragment];
      if (!is_empty(samples & load(other.samples))) return split_overlaps(at, next);
    }
    return samples;
  }

  Bits open = all_bits();  // the samples that nothing opaque covers
  /// Splitting is quadratic at worst. It may cost about what sorting every sample would, and this is what is left.
  std::ptrdiff_t budget = 256;

 private:
  // Each part of the fragment that lies behind a later one is moved after it, or dropped if that one is opaque.
  HWY_NOINLINE Bits split_overlaps(std::size_t at, std::size_t next) {
    if (order_unless_crossing(at)) return load(fragments_[order_[at].fragment].samples) & open;
    const Fragment fragment = fragments_[order_[at].fragment];
    Bits samples = load(fragment.samples) & open;
    for (; next < order_.size() && order_[next].bound >= fragment.farthest && !is_empty(samples); ++next) {
      --budget;
      const Fragment* other = &fragments_[order_[next].fragment];
      if (is_empty(samples & load(other->samples)) || other->nearest < fragment.farthest) continue;
      const DepthOverlap overlap(tile_, pixel_, other->triangle, fragment.triangle);
      if (is_tangled(fragment, *other, overlap)) mark_tangled(tile_, pixel_);
      const Bits behind = samples & load(other->samples) & samples_where_positive(overlap.difference);
      if (is_empty(behind)) continue;
      samples = without(samples, behind);
      if (kDropsHidden && other->opaque) continue;
      Fragment& part = fragments_.append() = fragment;
      store(behind, part.samples);
      insert_after(next++, static_cast<std::uint32_t>(fragments_.size() - 1));
    }
    return samples;
  }

  // The front and the back of a solid meet all along its silhouette. Any planes of theirs have them in order there.
  HWY_INLINE bool is_tangled(const Fragment& a, const Fragment& b, const DepthOverlap& overlap) const {
    const raster::TileTriangle &first = tile_.buffer.triangles[a.triangle],
                               &second = tile_.buffer.triangles[b.triangle];
    if (first.instance == second.instance && first.back_facing != second.back_facing) return false;
    return overlap.is_tangled(deviation_of(tile_, a) + deviation_of(tile_, b));
  }

  // Many fragments whose depths overlap would each be compared with all the others. If none of those that overlap the
  // one at `at` cross in the pixel, this sorts them once: by depth, and those that are coplanar by rank.
  HWY_INLINE bool order_unless_crossing(std::size_t at) {
    constexpr std::size_t kFewest = 4, kMany = 32;
    const Fragment& front = fragments_[order_[at].fragment];
    float farthest = front.farthest;
    const auto reaches = [&](std::size_t i) { return i < order_.size() && order_[i].bound >= farthest; };
    if (at < crossing_until_ || !reaches(at + kFewest - 1)) return false;
    // A few are worth the sort only if they are parallel.
    const bool is_many = reaches(at + kMany);
    tile_.ranked.clear();
    for (std::size_t i = at; i == at || reaches(i); ++i) {
      const Fragment& fragment = fragments_[order_[i].fragment];
      const raster::Plane& plane = tile_.depths[fragment.triangle].plane;
      const float tolerance = tile_.depths[fragment.triangle].tolerance;
      if (!is_many && !are_parallel(plane, tile_.depths[front.triangle].plane, tolerance)) {
        budget -= static_cast<std::ptrdiff_t>(i - at);
        return false;
      }
      farthest = std::min(farthest, fragment.farthest);
      tile_.ranked.append() = {coplanar_rank(tile_, fragment.triangle), order_[i].fragment,
                               plane.at(kPixels.x[pixel_], kPixels.y[pixel_]), tolerance};
    }
    // They come in the order of their bounds, which is nearly this one.
    if (!std::ranges::is_sorted(tile_.ranked, std::greater(), &RankedFragment::inverse_depth))
      std::ranges::sort(tile_.ranked, std::greater(), &RankedFragment::inverse_depth);
    // Planes that are in order at the pixel's four corners are in order all over it.
    Four back = four(INFINITY);
    for (const RankedFragment& ranked : tile_.ranked) {
      const raster::Plane& plane = tile_.depths[fragments_[ranked.fragment].triangle].plane;
      const Four corners = four(ranked.inverse_depth) + four(plane.dx) * lanes_of(-0.5F, 0.5F, -0.5F, 0.5F) +
                           four(plane.dy) * lanes_of(-0.5F, -0.5F, 0.5F, 0.5F);
      if (!hn::AllTrue(kFour, corners - four(ranked.tolerance) < back))
        return crossing_until_ = at + tile_.ranked.size(), false;
      back = hn::Min(back, corners + four(ranked.tolerance));
    }
    for (RankedFragment *first = tile_.ranked.begin(), *end = first; first != tile_.ranked.end(); first = end) {
      end = std::find_if(first + 1, tile_.ranked.end(), [&](const RankedFragment& next) {
        return first->inverse_depth - next.inverse_depth > first->tolerance + next.tolerance;
      });
      std::ranges::sort(first, end, std::greater(), &RankedFragment::rank);
    }
    for (const RankedFragment& ranked : tile_.ranked) {
      order_[at++].fragment = ranked.fragment;
      fragments_[ranked.fragment].farthest = INFINITY;  // so that it overlaps no later one
    }
    budget = std::max<std::ptrdiff_t>(budget, 0);  // a sort of the samples would need the bounds just erased
    return true;
  }

  void insert_after(std::size_t at, std::uint32_t fragment) {
    order_.append();
    std::copy_backward(order_.begin() + at, order_.end() - 1, order_.end());
    order_[at + 1].fragment = fragment;
    budget -= kCostOfSplitting + static_cast<std::ptrdiff_t>(order_.size() - at) / 256;
  }

  Tile& tile_;
  int pixel_;
  Stack<Fragment>& fragments_;
  Stack<SortKey>& order_;
  std::size_t crossing_until_ = 0;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
