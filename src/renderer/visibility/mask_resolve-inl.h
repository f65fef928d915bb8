// The general A-buffer resolve, which takes any pixel.
#if defined(SHEER_VISIBILITY_MASK_RESOLVE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_MASK_RESOLVE_INL_H
#undef SHEER_VISIBILITY_MASK_RESOLVE_INL_H
#else
#define SHEER_VISIBILITY_MASK_RESOLVE_INL_H
#endif

#include <algorithm>
#include <numeric>

#include "renderer/visibility/pixel_sum-inl.h"
#include "renderer/visibility/sample_network-inl.h"
#include "renderer/visibility/sample_order-inl.h"
#include "renderer/visibility/sample_sort.h"
#include "renderer/visibility/transmittance-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Takes the fragments in their `SampleOrder`. A fragment's weight is the light that still reaches its samples.
/// With one channel, all three have the same transmittance.
template <int kChannels>
class MaskResolve {
 public:
  HWY_INLINE MaskResolve(const TileInputs& inputs, Tile& tile, int pixel)
      : inputs_(inputs),
        tile_(tile),
        pixel_(pixel),
        fragments_(tile.fragments[pixel]),
        order_(tile.order),
        sum_(tile, pixel),
        next_(tile, pixel),
        channels_(open_channels(tile)) {}

  HWY_INLINE void run() {
    ++tile_.paths[PathCounts::by_masks];
    std::size_t at = 0;
    if (add_opaque(at)) return sum_.put_over_background(four(0));
    while (at < order_.size()) {
      if (next_.budget < 0) return sort_every_sample(at, false);
      SortedRun sorted;
      at = fill(sorted, at);
      if (composite(sorted)) return sum_.put_over_background(four(0));
    }
    finish(reaching());
  }

  /// Resolves the fragments from `at` on, sample by sample.
  HWY_NOINLINE void sort_every_sample(std::size_t at, bool plain) {
    tile_.unsorted.clear();
    for (const SortKey place : std::span(order_).subspan(at)) {
      tile_.unsorted.append() = place;
      if (fragments_[place.fragment].outline == Outline::pair)
        tile_.unsorted.append() = {place.bound, next_.separate(place)};
    }
    tile_.paths[PathCounts::sample_network] += plain ? 0 : 1;
    SampleTransmittances through;
    for (int sample = 0; sample < raster::kSamples; ++sample) {
      for (int c = 0; c < 3; ++c) through[sample][c] = channels_[c % kChannels].at(sample % 16, sample / 16);
    }
    const std::vector<glm::vec3> weights = plain ? weigh_by_sample(inputs_, tile_, pixel_, tile_.unsorted, through)
                                                 : SampleNetwork(tile_, pixel_, tile_.unsorted).weigh(through);
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const Fragment& fragment = fragments_[tile_.unsorted[i].fragment];
      if (weights[i] != glm::vec3(0)) add(fragment, to_rgba(weights[i]), load(fragment.samples));
    }
    finish(to_rgba(std::accumulate(through.begin(), through.end(), glm::vec3(0)) * (1.0F / raster::kSamples)));
  }

 private:
  // Some fragments in their final order. Those that cover all that is open are not among its parts.
  struct SortedRun {
    static constexpr int kSize = Transmittance::kMostParts;
    template <class T>
    using Each = std::array<T, kSize + 1>;
    int count = 0, part_count = 0;
    Each<std::uint32_t> fragments, parts;  // a part's number, or kSize
    Each<Mask> samples, part_samples;
    std::array<Each<float>, kChannels> absorbs, part_absorbs;
  };

  // Until the first translucent fragment, a weight is a count of samples. Returns whether nothing more can show.
  HWY_INLINE bool add_opaque(std::size_t& at) {
    for (; at < order_.size() && fragments_[order_[at].fragment].is_opaque() && next_.budget >= 0; ++at) {
      next_.budget += SampleOrder<true>::kCostOfSorting;
      const std::uint32_t index = order_[at].fragment;
      const Bits samples = next_.front_samples(at);
      // Coplanar ones were put in order, and another may be first now.
      if (order_[at].fragment != index && !fragments_[order_[at].fragment].is_opaque()) break;
      sum_.add(fragments_[order_[at].fragment], four(static_cast<float>(count(samples)) / raster::kSamples), samples);
      next_.open = without(next_.open, samples);
      if (is_empty(next_.open)) return true;
    }
    for (Transmittance& channel : channels_) channel.keep_open(next_.open);
    return false;
  }

  HWY_INLINE std::size_t fill(SortedRun& sorted, std::size_t at) {
    int count = 0, part_count = 0;
    for (; count < SortedRun::kSize && at < order_.size() && next_.budget >= 0; ++at) {
      next_.budget += SampleOrder<true>::kCostOfSorting;
      const Bits samples = next_.front_samples(at);
      const std::uint32_t index = order_[at].fragment;
      const Fragment& fragment = fragments_[index];
      const int shows = is_empty(samples) ? 0 : 1, part = is_empty(samples ^ next_.open) ? 0 : 1;
      sorted.fragments[count] = index, sorted.parts[count] = SortedRun::kSize + part * (part_count - SortedRun::kSize);
      store(samples, sorted.samples[count]), store(samples, sorted.part_samples[part_count]);
      for (int c = 0; c < kChannels; ++c)
        sorted.absorbs[c][count] = sorted.part_absorbs[c][part_count] = absorbs(fragment, c);
      count += shows, part_count += shows & part;
      if (!fragment.is_opaque()) continue;
      next_.open = without(next_.open, samples);
      if (is_empty(next_.open)) at = order_.size() - 1;
    }
    sorted.count = count, sorted.part_count = part_count;
    return at;
  }

  // Returns whether nothing more can show.
  HWY_INLINE bool composite(const SortedRun& sorted) {
    std::array<typename SortedRun::template Each<float>, kChannels> shares;
    for (int c = 0; c < kChannels; ++c) {
      channels_[c].attenuate(std::span(sorted.part_samples).first(sorted.part_count), sorted.part_absorbs[c].data(),
                             shares[c].data());
      shares[c][SortedRun::kSize] = 0;
    }
    for (int i = 0; i < sorted.count; ++i) {
      const std::uint32_t part = sorted.parts[i];
      const int is_whole = static_cast<int>(part) / SortedRun::kSize;  // 0 or 1, with no branch
      const auto whole = static_cast<float>(is_whole);
      glm::vec3 weights;
      for (int c = 0; c < kChannels; ++c) weights[c] = channels_[c].pass(whole, shares[c][part], sorted.absorbs[c][i]);
      // The last fragment takes what is left, so that the weights add up and an opaque pixel has alpha 1.
      const bool closed = is_opaque();
      add(fragments_[sorted.fragments[i]], closed ? to_rgba(weights) + reaching() : to_rgba(weights),
          load(sorted.samples[i]));
      if (closed) return true;
    }
    return false;
  }

  HWY_INLINE static std::array<Transmittance, kChannels> open_channels(Tile& tile) {
    if constexpr (kChannels == 1) {
      return {Transmittance(tile.sample_values[0])};
    } else {
      return {Transmittance(tile.sample_values[0]), Transmittance(tile.sample_values[1]),
              Transmittance(tile.sample_values[2])};
    }
  }

  HWY_INLINE static Four to_rgba(const glm::vec3& c) { return kChannels == 1 ? four(c[0]) : with_mean(c); }

  HWY_INLINE Four reaching() const {
    glm::vec3 means;
    for (int c = 0; c < kChannels; ++c) means[c] = channels_[c].mean();
    return to_rgba(means);
  }

  HWY_INLINE bool is_opaque() const {
    bool closed = true;
    for (const Transmittance& channel : channels_) closed &= channel.mean() < kLeastTransmittance;
    return closed;
  }

  HWY_INLINE float absorbs(const Fragment& fragment, int channel) const {
    if (fragment.is_opaque()) return 1;
    float value = tile_.shaded_colors[fragment.color].a;
    if (kChannels == 3 && fragment.kind == FragmentKind::tinted) value = 1 - transmittance(tile_, fragment)[channel];
    return hn::GetLane(hn::Min(hn::Max(four(value), four(0)), four(1)));
  }

  HWY_INLINE void add(const Fragment& fragment, Four weight, const Bits& seen) {
    sum_.add(fragment, weight, seen);
    if (kChannels == 3 && fragment.kind == FragmentKind::tinted) sum_.allow_for_tint(fragment, weight);
  }

  HWY_INLINE void finish(Four through) {
    if constexpr (kChannels == 3) sum_.keep_tint(through);
    sum_.put_over_background(through);
  }

  const TileInputs& inputs_;
  Tile& tile_;
  int pixel_;
  Stack<Fragment>& fragments_;
  Stack<SortKey>& order_;
  PixelSum sum_;
  SampleOrder<true> next_;
  std::array<Transmittance, kChannels> channels_;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
