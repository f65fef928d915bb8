// Weighs the fragments of a pixel in which translucent ones overlap others.
#if defined(SHEER_VISIBILITY_MASK_RESOLVE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_MASK_RESOLVE_INL_H
#undef SHEER_VISIBILITY_MASK_RESOLVE_INL_H
#else
#define SHEER_VISIBILITY_MASK_RESOLVE_INL_H
#endif

#include <algorithm>

#include "renderer/visibility/resolve/sample_network-inl.h"
#include "renderer/visibility/resolve/sample_order-inl.h"
#include "renderer/visibility/resolve/sample_sort.h"
#include "renderer/visibility/resolve/transmittance-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Takes the fragments in their `SampleOrder`. A fragment's weight is the light that still reaches its samples.
/// With one channel, all three have the same transmittance.
template <int kChannels>
class MaskResolve {
 public:
  HWY_INLINE MaskResolve(Tile& tile, int pixel)
      : tile_(tile),
        pixel_(pixel),
        fragments_(tile.in_pixel),
        order_(tile.order),
        next_(tile, pixel),
        channels_(open_channels(tile)) {}

  HWY_INLINE void run() {
    ++tile_.paths[FastPath::mask_splitting];
    for (std::size_t at = 0; at < order_.size();) {
      if (next_.budget < 0) return sort_every_sample(at);
      SortedRun sorted;
      at = fill(sorted, at);
      if (weigh(sorted)) return;
    }
  }

 private:
  // Takes over from the fragment at `at` on, once splitting has cost too much.
  HWY_NOINLINE void sort_every_sample(std::size_t at) {
    ++tile_.paths[FastPath::sorting_network];
    SampleTransmittances through;
    for (int sample = 0; sample < raster::kSamples; ++sample) {
      for (int c = 0; c < 3; ++c) through[sample][c] = channels_[c % kChannels].at(sample % 16, sample / 16);
    }
    const std::span<const SortKey> rest = std::span(order_).subspan(at);
    const std::vector<glm::vec3> weights = SampleNetwork(tile_, pixel_, rest).weigh(through);
    for (std::size_t i = 0; i < rest.size(); ++i)
      tile_.edge_samples[fragments_[rest[i].fragment].sample].weight += weights[i];
  }

  // A run of fragments that are in their final order. A fragment is called a part if it leaves out some of the samples
  // that are still open, since only those need work for each sample.
  struct SortedRun {
    static constexpr int kSize = Transmittance::kMostParts;
    template <class T>
    using Each = std::array<T, kSize + 1>;
    int count = 0, part_count = 0;
    Each<std::uint32_t> samples;  // in `Tile::edge_samples`
    Each<std::uint32_t> parts;    // each one's number among the parts, or `kSize` if it is none
    Each<Mask> part_samples;
    std::array<Each<float>, kChannels> absorbs, part_absorbs;
  };

  HWY_INLINE std::size_t fill(SortedRun& sorted, std::size_t at) {
    int count = 0, part_count = 0;
    for (; count < SortedRun::kSize && at < order_.size() && next_.budget >= 0; ++at) {
      next_.budget += SampleOrder<true>::kCostOfSorting;
      const Bits samples = next_.front_samples(at);
      const Fragment& fragment = fragments_[order_[at].fragment];
      const glm::vec3& absorbs = tile_.edge_samples[fragment.sample].absorbs;
      const int shows = is_empty(samples) ? 0 : 1, part = is_empty(samples ^ next_.open) ? 0 : 1;
      sorted.samples[count] = fragment.sample,
      sorted.parts[count] = SortedRun::kSize + part * (part_count - SortedRun::kSize);
      store(samples, sorted.part_samples[part_count]);
      for (int c = 0; c < kChannels; ++c) sorted.absorbs[c][count] = sorted.part_absorbs[c][part_count] = absorbs[c];
      count += shows, part_count += shows & part;
      if (!fragment.opaque) continue;
      next_.open = without(next_.open, samples);
      if (is_empty(next_.open)) at = order_.size() - 1;
    }
    sorted.count = count, sorted.part_count = part_count;
    return at;
  }

  // Returns whether nothing more can show.
  HWY_INLINE bool weigh(const SortedRun& sorted) {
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
      glm::vec3& weight = tile_.edge_samples[sorted.samples[i]].weight;
      bool is_closed = true;
      for (int c = 0; c < kChannels; ++c) {
        weight[c] += channels_[c].pass(whole, shares[c][part], sorted.absorbs[c][i]);
        is_closed &= channels_[c].mean() < kLeastTransmittance;
      }
      if (!is_closed) continue;
      // The last fragment takes what is left, so that the weights add up and an opaque pixel has alpha 1.
      for (int c = 0; c < kChannels; ++c) weight[c] += channels_[c].mean();
      return true;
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

  Tile& tile_;
  int pixel_;
  Stack<Fragment>& fragments_;
  Stack<SortKey>& order_;
  SampleOrder<true> next_;
  std::array<Transmittance, kChannels> channels_;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
