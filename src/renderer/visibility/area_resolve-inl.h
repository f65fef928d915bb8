// Resolves the pixels that need no samples.
#if defined(SHEER_VISIBILITY_AREA_RESOLVE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_AREA_RESOLVE_INL_H
#undef SHEER_VISIBILITY_AREA_RESOLVE_INL_H
#else
#define SHEER_VISIBILITY_AREA_RESOLVE_INL_H
#endif

#include "renderer/raster/area-inl.h"
#include "renderer/visibility/depth_overlap.h"
#include "renderer/visibility/pixel_sum-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Most pixels hold only whole layers, or else one edge or one crossing. Exact areas then give the weights, which is
/// both faster and more exact than counting samples.
class AreaResolve {
 public:
  HWY_INLINE AreaResolve(Tile& tile, int pixel)
      : tile_(tile),
        pixel_(pixel),
        fragments_(tile.fragments[pixel].begin()),
        end_(tile.order.end()),
        sum_(tile, pixel) {}

  /// Composites `tile.order`, unless it turns out to need samples; it may then have added to `tile.visible`.
  HWY_INLINE bool run() {
    for (const SortKey* at = tile_.order.begin(); at != end_ && scale_ * share_ >= kLeastTransmittance; ++at) {
      const Fragment& fragment = fragments_[at->fragment];
      if (fragment.kind == FragmentKind::tinted) return false;
      if (fragment.outline != Outline::whole) {
        if (!add_part(at)) return false;
      } else if (!overlaps_next(at, fragment)) {
        add_whole(fragment, 1);
      } else if (!add_crossing(at++)) {
        return false;
      }
    }
    sum_.put_over_background(four(scale_ * share_));
    return true;
  }

 private:
  static constexpr int kMostParts = 4;

  HWY_INLINE bool overlaps_next(const SortKey* at, const Fragment& fragment) const {
    return at + 1 != end_ && at[1].bound >= fragment.farthest;
  }
  HWY_INLINE float transmits(const Fragment& fragment) const {
    return fragment.is_opaque() ? 0 : 1 - tile_.shaded_colors[fragment.color].a;
  }

  HWY_INLINE void add_whole(const Fragment& fragment, float part) {
    sum_.add(fragment, four(scale_ * share_ * part), open_);
    scale_ *= transmits(fragment);
  }

  // Two layers that fill the pixel and cross in it. Fails if a part lies in front, or a third layer overlaps them.
  HWY_INLINE bool add_crossing(const SortKey* at) {
    const Fragment &first = fragments_[at[0].fragment], &second = fragments_[at[1].fragment];
    if (parts_ > 0 || second.outline != Outline::whole || second.kind == FragmentKind::tinted ||
        overlaps_next(at + 1, first) || overlaps_next(at + 1, second)) {
      return false;
    }
    const float behind = area_in_pixel(depth_difference(tile_, pixel_, second, first));
    const float of_first = 1 - behind * (1 - transmits(second)), of_second = 1 - (1 - behind) * (1 - transmits(first));
    if (of_first > 0) sum_.add(first, four(scale_ * of_first), open_);
    if (of_second > 0) sum_.add(second, four(scale_ * of_second), open_);
    scale_ *= transmits(first) * transmits(second);
    return true;
  }

  // A part that overlaps no other one.
  HWY_INLINE bool add_part(const SortKey* at) {
    const Fragment& fragment = fragments_[at->fragment];
    const Bits samples = load(fragment.samples);
    if (fragment.outline != Outline::triangle || ++parts_ > kMostParts || !is_empty(samples & covered_)) return false;
    for (const SortKey* next = at; overlaps_next(next, fragment); ++next) {
      if (next - at == kMostParts || !is_empty(samples & load(fragments_[next[1].fragment].samples))) return false;
    }
    covered_ = covered_ | samples;
    // The last part takes what is left, which includes any slivers that were too thin to get a sample.
    const float own = area_in_pixel(tile_.triangles[fragment.triangle], kPixels.left[pixel_], kPixels.top[pixel_]);
    const float area = is_full(covered_) ? uncovered_ : std::min(own, uncovered_);
    sum_.add(fragment, four(scale_ * area), samples);
    uncovered_ -= area;
    passed_ += area * transmits(fragment);
    share_ = uncovered_ + passed_;
    if (fragment.is_opaque()) open_ = without(open_, samples);
    return true;
  }

  Tile& tile_;
  int pixel_;
  const Fragment* fragments_;
  const SortKey* end_;
  PixelSum sum_;
  float scale_ = 1, share_ = 1;  // what gets through the whole layers, and through the parts
  float uncovered_ = 1, passed_ = 0;
  int parts_ = 0;
  Bits covered_ = no_bits(), open_ = all_bits();
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
