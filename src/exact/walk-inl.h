// Resolves any pixel, with a mask for each fragment. Included once for each Highway target.
#if defined(SHEER_EXACT_WALK_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_EXACT_WALK_INL_H
#undef SHEER_EXACT_WALK_INL_H
#else
#define SHEER_EXACT_WALK_INL_H
#endif

#include <algorithm>
#include <numeric>

#include "exact/contest.h"
#include "exact/pair-inl.h"
#include "exact/pixel_sum-inl.h"
#include "exact/sample_sort.h"
#include "exact/transmittance-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::exact::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Composites `tile.order` from front to back, splitting fragments that cross.
/// With one channel, all three have the same transmittance.
template <int kChannels>
class Walk {
 public:
  HWY_INLINE Walk(Tile& tile, int pixel)
      : tile_(tile), pixel_(pixel), fragments_(tile.fragments[pixel]), order_(tile.order), sum_(tile, pixel) {}

  HWY_INLINE void run() {
    // Splitting is quadratic at worst. It may cost about what sorting every sample would, and then that is done.
    budget_ = 256 + 24 * static_cast<std::ptrdiff_t>(order_.size());
    for (std::size_t at = 0; at < order_.size(); ++at) {
      if (budget_ < 0) return sort_every_sample(at);
      const Bits samples = give_way(at);
      if (is_empty(samples)) continue;
      const Fragment& fragment = fragments_[order_[at].fragment];
      const Rgba weight = pass(fragment, samples);
      if (is_closed()) {
        // The last fragment takes what is left, so that the weights add up and an opaque pixel has alpha 1.
        add(fragment, weight + reaching(), samples);
        return sum_.put_over_background(grey(0));
      }
      add(fragment, weight, samples);
    }
    finish(reaching());
  }

  /// For the places from `at` on.
  HWY_NOINLINE void sort_every_sample(std::size_t at) {
    tile_.unsorted.clear();
    for (const Place place : std::span(order_).subspan(at)) {
      tile_.unsorted.append() = place;
      if (fragments_[place.fragment].outline == Outline::pair) tile_.unsorted.append() = {place.bound, separate(place)};
    }
    SampleTransmittances through;
    for (int sample = 0; sample < raster::kSamples; ++sample) {
      for (int c = 0; c < 3; ++c) through[sample][c] = channels_[c % kChannels].at(sample % 16, sample / 16);
    }
    const std::vector<glm::vec3> weights = weigh_by_sample(tile_, pixel_, tile_.unsorted, through);
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const Fragment& fragment = fragments_[tile_.unsorted[i].fragment];
      if (weights[i] != glm::vec3(0)) add(fragment, to_rgba(weights[i]), load(fragment.samples));
    }
    finish(to_rgba(std::accumulate(through.begin(), through.end(), glm::vec3(0)) * (1.0F / raster::kSamples)));
  }

 private:
  HWY_INLINE static Rgba to_rgba(const glm::vec3& c) {
    return kChannels == 1 ? grey(c[0]) : load_color({c.r, c.g, c.b, (c.r + c.g + c.b) / 3});
  }

  HWY_INLINE Rgba reaching() const {
    glm::vec3 means;
    for (int c = 0; c < kChannels; ++c) means[c] = channels_[c].mean();
    return to_rgba(means);
  }

  HWY_INLINE bool is_closed() const {
    bool closed = true;
    for (const Transmittance& channel : channels_) closed &= channel.mean() < kLeastTransmittance;
    return closed;
  }

  HWY_INLINE float transmits(const Fragment& fragment, int channel) const {
    if (kChannels == 3 && fragment.finish == Finish::tinted) {
      const PremulRgba& tint = tile_.paints[fragment.paint + 1];
      return channel == 0 ? tint.r : channel == 1 ? tint.g : tint.b;
    }
    return fragment.is_opaque() ? 0 : 1 - tile_.paints[fragment.paint].a;
  }

  HWY_INLINE Rgba pass(const Fragment& fragment, const Bits& samples) {
    const bool whole = is_empty(channels_[0].open() ^ samples);
    glm::vec3 weights;
    for (int c = 0; c < kChannels; ++c) {
      weights[c] = whole                  ? channels_[c].pass_whole(transmits(fragment, c))
                   : fragment.is_opaque() ? channels_[c].pass_opaque(samples)
                                          : channels_[c].pass_translucent(samples, transmits(fragment, c));
    }
    return to_rgba(weights);
  }

  HWY_INLINE void add(const Fragment& fragment, Rgba weight, const Bits& seen) {
    sum_.add(fragment, weight, seen);
    if (kChannels == 3 && fragment.finish == Finish::tinted) sum_.allow_for_tint(fragment, weight);
  }

  HWY_INLINE void finish(Rgba through) {
    if constexpr (kChannels == 3) sum_.keep_tint(through);
    sum_.put_over_background(through);
  }

  // Returns the open samples at which the fragment is in front of all that follows it.
  HWY_INLINE Bits give_way(std::size_t at) {
    const Fragment& fragment = fragments_[order_[at].fragment];
    const Bits samples = load(fragment.samples) & channels_[0].open();
    for (std::size_t next = at + 1; next < order_.size() && order_[next].bound >= fragment.farthest; ++next) {
      --budget_;
      if (!is_empty(samples & load(fragments_[order_[next].fragment].samples))) return settle_contests(at, next);
    }
    return samples;
  }

  // Each part of the fragment that loses goes behind the one that beats it there, or is dropped if that is opaque.
  HWY_NOINLINE Bits settle_contests(std::size_t at, std::size_t next) {
    if (fragments_[order_[at].fragment].outline == Outline::pair) insert_after(at, separate(order_[at]));
    const Fragment fragment = fragments_[order_[at].fragment];
    Bits samples = load(fragment.samples) & channels_[0].open();
    for (; next < order_.size() && order_[next].bound >= fragment.farthest && !is_empty(samples); ++next) {
      --budget_;
      const Fragment* other = &fragments_[order_[next].fragment];
      if (is_empty(samples & load(other->samples)) || other->nearest < fragment.farthest) continue;
      if (other->outline == Outline::pair) {
        insert_after(next, separate(order_[next]));
        other = &fragments_[order_[next].fragment];
      }
      const Bits lost = samples & load(other->samples) & where_positive(lead_over(tile_, pixel_, *other, fragment));
      if (is_empty(lost)) continue;
      samples = without(samples, lost);
      if (other->is_opaque()) continue;
      Fragment& part = fragments_.append() = fragment;
      store(lost, part.samples);
      insert_after(next++, static_cast<std::uint32_t>(fragments_.size() - 1));
    }
    return samples;
  }

  HWY_INLINE static Bits where_positive(const raster::Plane& plane) {
    const float centre = plane.at(0.5F, 0.5F);
    if (2 * std::abs(centre) >= std::abs(plane.dx) + std::abs(plane.dy)) return centre > 0 ? all_bits() : no_bits();
    return samples_inside(raster::HalfPlane(plane), splat(0), splat(0));
  }

  // Returns the fragment of the pair's second triangle.
  std::uint32_t separate(Place place) {
    const Fragment second = separate_pair(tile_, pixel_, fragments_[place.fragment]);
    fragments_.append() = second;
    return static_cast<std::uint32_t>(fragments_.size() - 1);
  }

  void insert_after(std::size_t at, std::uint32_t fragment) {
    order_.append();
    std::copy_backward(order_.begin() + at, order_.end() - 1, order_.end());
    order_[at + 1].fragment = fragment;
    budget_ -= 1 + static_cast<std::ptrdiff_t>(order_.size() - at) / 256;
  }

  Tile& tile_;
  int pixel_;
  Stack<Fragment>& fragments_;
  Stack<Place>& order_;
  PixelSum sum_;
  std::ptrdiff_t budget_ = 0;
  Transmittance channels_[kChannels];
};

}  // namespace sheer::exact::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
