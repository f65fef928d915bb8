// Resolves many faint layers that cross. Included once for each Highway target.
#if defined(SHEER_EXACT_EXCHANGE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_EXACT_EXCHANGE_INL_H
#undef SHEER_EXACT_EXCHANGE_INL_H
#else
#define SHEER_EXACT_EXCHANGE_INL_H
#endif

#include <algorithm>
#include <bit>

#include "exact/contest.h"
#include "exact/pixel_sum-inl.h"
#include "exact/transmittance-inl.h"
#include "raster/coverage-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::exact::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Where a layer passes in front of the one before it, some weight goes from that one to it. For two layers this is
/// exact. With more, it leaves out products of three alphas, which it adds up; it gives up if they could show.
/// The crossings of n panes number n squared, and this takes them a vector at a time, with nothing split.
class Exchange {
 public:
  static constexpr std::size_t kLeastLayers = 6;

  /// Whether it is worth a try on `tile.order`.
  HWY_INLINE static bool suits(const Tile& tile, int pixel) {
    if (tile.order.size() < kLeastLayers || tile.has_tint) return false;
    const Fragment& front = tile.fragments[pixel][tile.order[0].fragment];
    return !front.is_opaque() && front.outline != Outline::pair && tile.paints[front.paint].a <= 0.125F;
  }

  HWY_INLINE Exchange(Tile& tile, int pixel)
      : tile_(tile),
        pixel_(pixel),
        fragments_(tile.fragments[pixel].begin()),
        order_(tile.order),
        sum_(tile, pixel),
        through_(tile.grades[0]),
        per_nearness_(1 / order_[0].bound) {
    tile.layers.resize(order_.size() / kBlock + 1);
    budget_ = 64 + 16 * static_cast<std::ptrdiff_t>(order_.size());
  }

  /// Composites `tile.order`, or else fails; it may then have left glimpses.
  HWY_INLINE bool run() {
    float error = 0, unevenness = 0;
    Bits open = all_bits();
    for (std::size_t at = 0; at < order_.size() && through_.mean() >= kLeastTransmittance; ++at) {
      const Fragment& fragment = fragment_at(at);
      const Bits samples = load(fragment.samples) & open;
      const bool whole = is_empty(samples ^ open);
      const float alpha = alpha_of(fragment);
      float weight = whole ? through_.pass(1, 0, alpha) : pass_part(to_mask(samples), alpha);
      if (fragment.is_opaque()) open = without(open, samples);
      if (at + 1 < order_.size() && order_[at + 1].bound >= fragment.farthest && !is_empty(samples)) {
        const Rivals rivals = pay_rivals(at, samples, weight * alpha);
        error += weight * alpha * rivals.in_front * (rivals.near + unevenness);
        if (error > kMostError || rivals.in_front > 0.5F || budget_ < 0 || fragment.is_opaque()) return false;
        weight *= 1 - rivals.in_front;
      }
      if (at < listed_) weight += tile_.layers[at / kBlock].credit[at % kBlock];
      if (!whole) unevenness = std::min(unevenness + alpha, 1.0F);
      sum_.add(fragment, grey(weight), samples);
    }
    sum_.put_over_background(grey(through_.mean()));
    return true;
  }

 private:
  static constexpr int kBlock = LayerBlock::kSize;
  // The true error is a fifteenth of this sum in the worst case, where red layers and blue ones all cross on one line.
  static constexpr float kMostError = 1.0F / 128;

  /// Sums of the alphas of later layers: all that overlap one in depth, and each by how much of that one it is over.
  struct Rivals {
    float near = 0, in_front = 0;
  };

  HWY_INLINE const Fragment& fragment_at(std::size_t at) const { return fragments_[order_[at].fragment]; }
  HWY_INLINE float alpha_of(const Fragment& f) const { return f.is_opaque() ? 1 : tile_.paints[f.paint].a; }
  HWY_INLINE static Floats lanes(const LayerBlock::Field& field, std::size_t at) {
    return hn::Load(FloatTag(), &field[at % kBlock]);
  }

  HWY_NOINLINE float pass_part(const Mask& samples, float alpha) {
    float share = 0;
    const float absorbs = std::clamp(alpha, 0.0F, 1.0F);
    through_.dim({&samples, 1}, &absorbs, &share);
    return through_.pass(0, share, absorbs);
  }

  // Fills the blocks from that of `first` to that of `last`.
  HWY_INLINE void list_layers(std::size_t first, std::size_t last) {
    for (listed_ = std::max(listed_, first / kBlock * kBlock); listed_ <= last; listed_ += kBlock) {
      LayerBlock& block = tile_.layers[listed_ / kBlock];
      block.credit.fill(0);
      for (int i = 0; i < kBlock; ++i) {
        const std::size_t at = std::min(listed_ + i, order_.size() - 1);
        const Fragment& fragment = fragment_at(at);
        const raster::Plane& plane = tile_.triangles[fragment.triangle].nearness;
        block.bound[i] = at == listed_ + i ? order_[at].bound : -1;
        block.centre[i] = plane.at(kPixels.x[pixel_], kPixels.y[pixel_]), block.dx[i] = plane.dx,
        block.dy[i] = plane.dy;
        block.alpha[i] = alpha_of(fragment);
        const bool simple = fragment.outline == Outline::whole && !fragment.is_opaque();
        block.tolerance[i] = simple ? tile_.tolerances[fragment.triangle] : INFINITY;
      }
    }
  }

  // The vector form of `raster::area_in_pixel`, for a plane given at the pixel's centre.
  HWY_INLINE Floats area_in_front(Floats centre, Floats dx, Floats dy) const {
    const Floats scale = splat(per_nearness_), tiny = splat(1e-15F), half = splat(0.5F);
    const Floats steep = hn::MulAdd(hn::Max(dx, dy), scale, tiny), flat = hn::MulAdd(hn::Min(dx, dy), scale, tiny);
    const Floats depth = hn::Max(hn::NegMulAdd(hn::Abs(centre), scale, (steep + flat) * half), splat(0));
    const Floats corner = hn::Min(depth, flat);
    const Floats lesser = hn::MulAdd(corner * half, corner, (depth - corner) * flat) / (steep * flat);
    return hn::IfThenElse(hn::Gt(centre, splat(0)), splat(1) - lesser, lesser);
  }

  // `stake` is what the layer at `at` would take from a rival that is wholly behind it.
  HWY_INLINE Rivals pay_rivals(std::size_t at, const Bits& samples, float stake) {
    const FloatTag d;
    // Well ahead, or the vector loads would wait for the stores.
    list_layers(at, std::min(at + 2 * kBlock, order_.size()));
    const LayerBlock& own = tile_.layers[at / kBlock];
    const int lane = static_cast<int>(at % kBlock);
    const float farthest = std::max(fragment_at(at).farthest, 0.0F);
    Floats near = splat(0), in_front = splat(0);
    Rivals rivals;
    auto later = hn::Not(hn::FirstN(d, (at + 1) % kLanes));
    for (std::size_t first = (at + 1) / kLanes * kLanes;; first += kLanes, later = hn::FirstN(d, kLanes), --budget_) {
      list_layers(first, first);
      LayerBlock& block = tile_.layers[first / kBlock];
      const auto overlaps = hn::And(later, hn::Ge(lanes(block.bound, first), splat(farthest)));
      const Floats centre = lanes(block.centre, first) - splat(own.centre[lane]);
      const Floats dx = hn::Abs(lanes(block.dx, first) - splat(own.dx[lane]));
      const Floats dy = hn::Abs(lanes(block.dy, first) - splat(own.dy[lane]));
      const Floats tie = (lanes(block.tolerance, first) + splat(own.tolerance[lane])) * splat(32);
      const auto simple = hn::Gt(hn::Abs(centre) + dx + dy, tie);
      const Floats area = hn::IfThenElseZero(hn::And(overlaps, simple), area_in_front(centre, dx, dy));
      near += hn::IfThenElseZero(overlaps, lanes(block.alpha, first));
      in_front = hn::MulAdd(area, lanes(block.alpha, first), in_front);
      hn::Store(hn::MulAdd(area, splat(stake), lanes(block.credit, first)), d, &block.credit[first % kBlock]);
      for (unsigned rest = lane_bits(d, hn::AndNot(simple, overlaps)); rest != 0; rest &= rest - 1)
        rivals.in_front += pay_by_samples(at, first + std::countr_zero(rest), samples, stake);
      if (block.bound[first % kBlock + kLanes - 1] < farthest) break;
    }
    return {hn::GetLane(hn::SumOfLanes(d, near)), rivals.in_front + hn::GetLane(hn::SumOfLanes(d, in_front))};
  }

  // For a rival that covers a part of the pixel, or may be coplanar.
  HWY_INLINE float pay_by_samples(std::size_t at, std::size_t rival, const Bits& samples, float stake) {
    const Fragment &holder = fragment_at(at), &challenger = fragment_at(rival);
    const Bits both = samples & load(challenger.samples);
    --budget_;
    if (is_empty(both)) return 0;
    if (holder.outline == Outline::pair || challenger.outline == Outline::pair) budget_ = -1;
    const Bits lost = both & samples_where_positive(lead_over(tile_, pixel_, challenger, holder));
    const float area = static_cast<float>(count(lost)) / static_cast<float>(count(samples));
    tile_.layers[rival / kBlock].credit[rival % kBlock] += area * stake;
    return area * alpha_of(challenger);
  }

  Tile& tile_;
  int pixel_;
  const Fragment* fragments_;
  std::span<const Place> order_;
  PixelSum sum_;
  Transmittance through_;
  float per_nearness_;
  std::size_t listed_ = 0;
  std::ptrdiff_t budget_ = 0;
};

}  // namespace sheer::exact::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
