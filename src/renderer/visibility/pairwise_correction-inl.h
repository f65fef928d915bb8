// Resolves many faint layers that cross.
#if defined(SHEER_VISIBILITY_PAIRWISE_CORRECTION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_PAIRWISE_CORRECTION_INL_H
#undef SHEER_VISIBILITY_PAIRWISE_CORRECTION_INL_H
#else
#define SHEER_VISIBILITY_PAIRWISE_CORRECTION_INL_H
#endif

#include <algorithm>
#include <bit>

#include "renderer/raster/area-inl.h"
#include "renderer/raster/coverage-inl.h"
#include "renderer/visibility/depth_overlap.h"
#include "renderer/visibility/pixel_sum-inl.h"
#include "renderer/visibility/transmittance-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Composites the layers in the order of their bounds, and then corrects for each pair that is out of order: where a
/// later layer lies in front of an earlier one, weight moves from the earlier to the later in proportion to that area.
/// For two layers this is exact. With more it takes the areas as independent, adds up a bound on the error of that, and
/// fails if the error could show. n layers make n squared pairs, which this takes a vector at a time.
class PairwiseCorrection {
 public:
  /// Whether it is worth a try on `tile.order`.
  HWY_INLINE static bool suits(const Tile& tile, int pixel) {
    if (tile.order.size() < kLeastLayers || tile.has_tint) return false;
    const Fragment& front = tile.fragments[pixel][tile.order[0].fragment];
    if (tile.order.size() > kMostOverlapping && tile.order[kMostOverlapping].bound >= front.farthest) return false;
    return !front.is_opaque() && front.outline != Outline::pair && tile.shaded_colors[front.color].a <= kMostFrontAlpha;
  }

  HWY_INLINE PairwiseCorrection(Tile& tile, int pixel)
      : tile_(tile),
        pixel_(pixel),
        fragments_(tile.fragments[pixel].begin()),
        order_(tile.order),
        sum_(tile, pixel),
        through_(tile.sample_values[0]),
        depth_scale_(1 / order_[0].bound),
        budget_(64 + 16 * static_cast<std::ptrdiff_t>(order_.size())) {
    tile.layer_blocks.resize(order_.size() / kBlock + 1);
  }

  /// Composites `tile.order`, or else fails; it may then have added to `tile.visible`.
  HWY_INLINE bool run() {
    float error = 0, unevenness = 0;
    Bits open = all_bits();
    Four corrected = four(0);  // the layers whose weights changed
    float alpha_due = 0;       // what theirs must come to, in any order
    for (std::size_t at = 0; at < order_.size() && through_.mean() >= kLeastTransmittance; ++at) {
      const Fragment& fragment = fragment_at(at);
      const Bits samples = load(fragment.samples) & open;
      if (is_empty(samples)) continue;
      const bool whole = is_empty(samples ^ open);
      const float alpha = alpha_of(fragment);
      const float weight = whole ? through_.pass(1, 0, alpha) : pass_part(to_mask(samples), alpha);
      float factor = at < listed_ ? tile_.layer_blocks[at / kBlock].gain[at % kBlock] : 1;
      if (at + 1 < order_.size() && order_[at + 1].bound >= fragment.farthest) {
        const Overlaps overlapping = compare_with_later(at, samples, open);
        error += weight * alpha * overlapping.error_bound * (2 * overlapping.crossing + unevenness);
        if (!(error <= kMostError) || budget_ < 0) return false;
        factor *= overlapping.let_through;
      }
      if (!whole) unevenness = std::min(unevenness + alpha, 1.0F);
      if (fragment.is_opaque()) open = without(open, samples);
      if (factor == 1) {
        sum_.add(fragment, four(weight), samples);
      } else {
        corrected = hn::MulAdd(four(weight * factor), load_color(tile_.shaded_colors[fragment.color]), corrected);
        alpha_due += weight * alpha;
      }
    }
    const float alpha = to_color(corrected).a;
    sum_.add(alpha > 0 ? corrected * four(alpha_due / alpha) : corrected);
    sum_.put_over_background(four(through_.mean()));
    return true;
  }

 private:
  static constexpr int kBlock = LayerBlock::kSize;
  static constexpr std::size_t kLeastLayers = 6, kMostOverlapping = 96;
  static constexpr float kMostFrontAlpha = 0.125F, kMostAlpha = 0.9F;
  // Of the weights. Nearly all of it has one sign, and is scaled away with the alpha.
  static constexpr float kMostError = 1.0F / 64;

  /// The later layers that pass in front of one.
  struct Overlaps {
    float let_through = 1;
    float crossing = 0;     // the alphas of those that are over only a part of it
    float error_bound = 0;  // the same, each times the smaller of that part and the rest
  };

  HWY_INLINE const Fragment& fragment_at(std::size_t at) const { return fragments_[order_[at].fragment]; }
  HWY_INLINE float alpha_of(const Fragment& f) const { return f.is_opaque() ? 1 : tile_.shaded_colors[f.color].a; }
  HWY_INLINE static F lanes(const LayerBlock::Field& field, std::size_t at) {
    return hn::Load(kF, &field[at % kBlock]);
  }
  HWY_INLINE static float sum_of(F values) { return hn::GetLane(hn::SumOfLanes(kF, values)); }
  HWY_INLINE static float product_of(F values) {
    values *= hn::Reverse(kF, values);
    if constexpr (kLanes == 8) values *= hn::Shuffle1032(values);
    return hn::GetLane(values * hn::Shuffle2301(values));
  }

  HWY_NOINLINE float pass_part(const Mask& samples, float alpha) {
    float share = 0;
    const float absorbs = std::clamp(alpha, 0.0F, 1.0F);
    through_.attenuate({&samples, 1}, &absorbs, &share);
    return through_.pass(0, share, absorbs);
  }

  // Fills the blocks from that of `first` to that of `last`.
  HWY_INLINE void list_layers(std::size_t first, std::size_t last) {
    for (listed_ = std::max(listed_, first / kBlock * kBlock); listed_ <= last; listed_ += kBlock) {
      LayerBlock& block = tile_.layer_blocks[listed_ / kBlock];
      block.gain.fill(1);
      for (int i = 0; i < kBlock; ++i) {
        const std::size_t at = std::min(listed_ + i, order_.size() - 1);
        const Fragment& fragment = fragment_at(at);
        const raster::Plane& plane = tile_.triangles[fragment.triangle].inverse_depth;
        block.bound[i] = at == listed_ + i ? order_[at].bound : -1;
        block.centre[i] = plane.at(kPixels.x[pixel_], kPixels.y[pixel_]), block.dx[i] = plane.dx,
        block.dy[i] = plane.dy;
        block.alpha[i] = alpha_of(fragment);
        const bool simple = fragment.outline == Outline::whole && block.alpha[i] <= kMostAlpha;
        block.tolerance[i] = simple ? tile_.tolerances[fragment.triangle] : INFINITY;
      }
    }
  }

  HWY_INLINE Overlaps compare_with_later(std::size_t at, const Bits& samples, const Bits& open) {
    const FloatTag d;
    // Well ahead, or the vector loads would wait for the stores.
    list_layers(at, std::min(at + 2 * kBlock, order_.size()));
    const LayerBlock& own = tile_.layer_blocks[at / kBlock];
    const int lane = static_cast<int>(at % kBlock);
    const float farthest = std::max(fragment_at(at).farthest, 0.0F);
    const float full_gain = 1 / (1 - std::min(own.alpha[lane], kMostAlpha)) - 1;  // the gain of one wholly in front
    const F scale = splat(depth_scale_);
    F let_through = splat(1), crossing = splat(0), error_bound = splat(0);
    Overlaps overlapping;
    auto later = hn::Not(hn::FirstN(d, (at + 1) % kLanes));
    for (std::size_t first = (at + 1) / kLanes * kLanes;; first += kLanes, later = hn::FirstN(d, kLanes), --budget_) {
      list_layers(first, first);
      LayerBlock& block = tile_.layer_blocks[first / kBlock];
      const auto overlaps = hn::And(later, hn::Ge(lanes(block.bound, first), splat(farthest)));
      const F centre = lanes(block.centre, first) - splat(own.centre[lane]);
      const F dx = hn::Abs(lanes(block.dx, first) - splat(own.dx[lane]));
      const F dy = hn::Abs(lanes(block.dy, first) - splat(own.dy[lane]));
      const F coplanarity = (lanes(block.tolerance, first) + splat(own.tolerance[lane])) * splat(32);
      const auto simple = hn::And(overlaps, hn::Gt(hn::Abs(centre) + dx + dy, coplanarity));
      const F lesser = hn::IfThenElseZero(simple, lesser_area(centre * scale, dx * scale, dy * scale)),
              alpha = lanes(block.alpha, first);
      const F in_front = hn::IfThenElse(hn::And(simple, hn::Gt(centre, splat(0))), splat(1) - lesser, lesser);
      let_through *= hn::NegMulAdd(in_front, alpha, splat(1));
      crossing += hn::IfThenElseZero(hn::Gt(lesser, splat(0)), alpha);
      error_bound = hn::MulAdd(lesser, alpha, error_bound);
      hn::Store(hn::MulAdd(in_front, splat(full_gain), splat(1)) * lanes(block.gain, first), d,
                &block.gain[first % kBlock]);
      for (unsigned rest = lane_bits(d, hn::AndNot(simple, overlaps)); rest != 0; rest &= rest - 1)
        compare_by_samples(at, first + std::countr_zero(rest), samples, open, full_gain, overlapping);
      if (block.bound[first % kBlock + kLanes - 1] < farthest) break;
    }
    return {overlapping.let_through * product_of(let_through), overlapping.crossing + sum_of(crossing),
            overlapping.error_bound + sum_of(error_bound)};
  }

  // For two of which one covers a part of the pixel, or that may be coplanar.
  HWY_INLINE void compare_by_samples(std::size_t at, std::size_t later, const Bits& samples, const Bits& open,
                                     float full_gain, Overlaps& overlapping) {
    const Fragment &earlier = fragment_at(at), &other = fragment_at(later);
    const Bits both = samples & load(other.samples);
    --budget_;
    if (is_empty(both)) return;
    Coplanarity coplanarity;
    for (const Fragment* fragment : {&earlier, &other}) add_plane(tile_, pixel_, *fragment, coplanarity);
    if (coplanarity.holds()) budget_ -= 16;  // `MaskResolve` is quicker for many coplanar layers
    if (earlier.outline == Outline::pair || other.outline == Outline::pair) budget_ = -1;
    const auto behind =
        static_cast<float>(count(both & samples_where_positive(depth_difference(tile_, pixel_, other, earlier))));
    if (behind == 0) return;
    const float alpha = alpha_of(other), in_front = behind / static_cast<float>(count(samples));
    if (std::max(alpha, alpha_of(earlier)) > kMostAlpha) budget_ = -1;
    tile_.layer_blocks[later / kBlock].gain[later % kBlock] *=
        1 + full_gain * behind / static_cast<float>(count(load(other.samples) & open));
    overlapping.let_through *= 1 - in_front * alpha;
    overlapping.crossing += alpha, overlapping.error_bound += alpha * in_front;
  }

  Tile& tile_;
  int pixel_;
  const Fragment* fragments_;
  std::span<const SortKey> order_;
  PixelSum sum_;
  Transmittance through_;
  float depth_scale_;
  std::ptrdiff_t budget_;  // it fails once this is spent
  std::size_t listed_ = 0;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
