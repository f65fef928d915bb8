// Resolves any pixel, with a mask for each fragment. Included once for each Highway target.
#if defined(SHEER_VISIBILITY_WALK_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_WALK_INL_H
#undef SHEER_VISIBILITY_WALK_INL_H
#else
#define SHEER_VISIBILITY_WALK_INL_H
#endif

#include <algorithm>
#include <numeric>

#include "visibility/contest.h"
#include "visibility/pair-inl.h"
#include "visibility/pixel_sum-inl.h"
#include "visibility/sample_network-inl.h"
#include "visibility/sample_sort.h"
#include "visibility/transmittance-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Composites `tile.order` from front to back, splitting fragments that cross.
/// With one channel, all three have the same transmittance.
template <int kChannels>
class Walk {
 public:
  HWY_INLINE Walk(Tile& tile, int pixel)
      : tile_(tile),
        pixel_(pixel),
        fragments_(tile.fragments[pixel]),
        order_(tile.order),
        sum_(tile, pixel),
        channels_(open_channels(tile)) {}

  HWY_INLINE void run() {
    // Splitting is quadratic at worst. It may cost about what sorting every sample would, and then that is done.
    budget_ = 256;
    for (std::size_t at = 0; at < order_.size();) {
      if (budget_ < 0) return sort_every_sample(at, false);
      Batch batch;
      at = fill(batch, at);
      if (composite(batch)) return sum_.put_over_background(four(0));
    }
    finish(reaching());
  }

  /// For the places from `at` on.
  HWY_NOINLINE void sort_every_sample(std::size_t at, bool plain) {
    tile_.unsorted.clear();
    for (const Place place : std::span(order_).subspan(at)) {
      tile_.unsorted.append() = place;
      if (fragments_[place.fragment].outline == Outline::pair) tile_.unsorted.append() = {place.bound, separate(place)};
    }
    SampleTransmittances through;
    for (int sample = 0; sample < raster::kSamples; ++sample) {
      for (int c = 0; c < 3; ++c) through[sample][c] = channels_[c % kChannels].at(sample % 16, sample / 16);
    }
    const std::vector<glm::vec3> weights = plain ? weigh_by_sample(tile_, pixel_, tile_.unsorted, through)
                                                 : SampleNetwork(tile_, pixel_, tile_.unsorted).weigh(through);
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const Fragment& fragment = fragments_[tile_.unsorted[i].fragment];
      if (weights[i] != glm::vec3(0)) add(fragment, to_rgba(weights[i]), load(fragment.samples));
    }
    finish(to_rgba(std::accumulate(through.begin(), through.end(), glm::vec3(0)) * (1.0F / raster::kSamples)));
  }

 private:
  // In units of one look at a rival.
  static constexpr std::ptrdiff_t kCostOfSorting = 40, kCostOfSplitting = 10 + kCostOfSorting;

  // Some fragments in their final order. Those that cover all that is open are not among its parts.
  struct Batch {
    static constexpr int kSize = Transmittance::kMostParts;
    template <class T>
    using Each = std::array<T, kSize + 1>;
    int count = 0, part_count = 0;
    Each<std::uint32_t> fragments, parts;  // a part's number, or kSize
    Each<Mask> samples, part_samples;
    std::array<Each<float>, kChannels> absorbs, part_absorbs;
  };

  HWY_INLINE std::size_t fill(Batch& batch, std::size_t at) {
    int count = 0, part_count = 0;
    for (; count < Batch::kSize && at < order_.size() && budget_ >= 0; ++at) {
      budget_ += kCostOfSorting;
      const Bits samples = give_way(at);
      const std::uint32_t index = order_[at].fragment;
      const Fragment& fragment = fragments_[index];
      const int shows = is_empty(samples) ? 0 : 1, part = is_empty(samples ^ open_) ? 0 : 1;
      batch.fragments[count] = index, batch.parts[count] = Batch::kSize + part * (part_count - Batch::kSize);
      store(samples, batch.samples[count]), store(samples, batch.part_samples[part_count]);
      for (int c = 0; c < kChannels; ++c)
        batch.absorbs[c][count] = batch.part_absorbs[c][part_count] = absorbs(fragment, c);
      count += shows, part_count += shows & part;
      if (!fragment.is_opaque()) continue;
      open_ = without(open_, samples);
      if (is_empty(open_)) at = order_.size() - 1;
    }
    batch.count = count, batch.part_count = part_count;
    return at;
  }

  // Returns whether nothing more can show.
  HWY_INLINE bool composite(const Batch& batch) {
    std::array<typename Batch::template Each<float>, kChannels> shares;
    for (int c = 0; c < kChannels; ++c) {
      channels_[c].dim(std::span(batch.part_samples).first(batch.part_count), batch.part_absorbs[c].data(),
                       shares[c].data());
      shares[c][Batch::kSize] = 0;
    }
    for (int i = 0; i < batch.count; ++i) {
      const std::uint32_t part = batch.parts[i];
      const int is_whole = static_cast<int>(part) / Batch::kSize;  // 0 or 1, with no branch
      const auto whole = static_cast<float>(is_whole);
      glm::vec3 weights;
      for (int c = 0; c < kChannels; ++c) weights[c] = channels_[c].pass(whole, shares[c][part], batch.absorbs[c][i]);
      // The last fragment takes what is left, so that the weights add up and an opaque pixel has alpha 1.
      const bool closed = is_closed();
      add(fragments_[batch.fragments[i]], closed ? to_rgba(weights) + reaching() : to_rgba(weights),
          load(batch.samples[i]));
      if (closed) return true;
    }
    return false;
  }

  HWY_INLINE static std::array<Transmittance, kChannels> open_channels(Tile& tile) {
    if constexpr (kChannels == 1) {
      return {Transmittance(tile.grades[0])};
    } else {
      return {Transmittance(tile.grades[0]), Transmittance(tile.grades[1]), Transmittance(tile.grades[2])};
    }
  }

  HWY_INLINE static Four to_rgba(const glm::vec3& c) {
    return kChannels == 1 ? four(c[0]) : load_color({c.r, c.g, c.b, (c.r + c.g + c.b) / 3});
  }

  HWY_INLINE Four reaching() const {
    glm::vec3 means;
    for (int c = 0; c < kChannels; ++c) means[c] = channels_[c].mean();
    return to_rgba(means);
  }

  HWY_INLINE bool is_closed() const {
    bool closed = true;
    for (const Transmittance& channel : channels_) closed &= channel.mean() < kLeastTransmittance;
    return closed;
  }

  HWY_INLINE float absorbs(const Fragment& fragment, int channel) const {
    if (fragment.is_opaque()) return 1;
    float value = tile_.paints[fragment.paint].a;
    if (kChannels == 3 && fragment.finish == Finish::tinted) value = 1 - transmittance(tile_, fragment)[channel];
    return hn::GetLane(hn::Min(hn::Max(four(value), four(0)), four(1)));
  }

  HWY_INLINE void add(const Fragment& fragment, Four weight, const Bits& seen) {
    sum_.add(fragment, weight, seen);
    if (kChannels == 3 && fragment.finish == Finish::tinted) sum_.allow_for_tint(fragment, weight);
  }

  HWY_INLINE void finish(Four through) {
    if constexpr (kChannels == 3) sum_.keep_tint(through);
    sum_.put_over_background(through);
  }

  // Returns the open samples at which the fragment is in front of all that follows it.
  HWY_INLINE Bits give_way(std::size_t at) {
    const Fragment& fragment = fragments_[order_[at].fragment];
    const Bits samples = load(fragment.samples) & open_;
    for (std::size_t next = at + 1; next < order_.size() && order_[next].bound >= fragment.farthest; ++next) {
      --budget_;
      const Fragment& other = fragments_[order_[next].fragment];
      if (!look_alike(fragment, other) && !is_empty(samples & load(other.samples))) return settle_contests(at, next);
    }
    return samples;
  }

  // Each part of the fragment that loses goes behind the one that beats it there, or is dropped if that is opaque.
  HWY_NOINLINE Bits settle_contests(std::size_t at, std::size_t next) {
    if (order_if_coplanar(at)) return load(fragments_[order_[at].fragment].samples) & open_;
    if (fragments_[order_[at].fragment].outline == Outline::pair) insert_after(at, separate(order_[at]));
    const Fragment fragment = fragments_[order_[at].fragment];
    Bits samples = load(fragment.samples) & open_;
    for (; next < order_.size() && order_[next].bound >= fragment.farthest && !is_empty(samples); ++next) {
      --budget_;
      const Fragment* other = &fragments_[order_[next].fragment];
      if (look_alike(fragment, *other)) continue;
      if (is_empty(samples & load(other->samples)) || other->nearest < fragment.farthest) continue;
      if (other->outline == Outline::pair) {
        insert_after(next, separate(order_[next]));
        other = &fragments_[order_[next].fragment];
      }
      const Bits lost =
          samples & load(other->samples) & samples_where_positive(lead_over(tile_, pixel_, *other, fragment));
      if (is_empty(lost)) continue;
      samples = without(samples, lost);
      if (other->is_opaque()) continue;
      Fragment& part = fragments_.append() = fragment;
      store(lost, part.samples);
      insert_after(next++, static_cast<std::uint32_t>(fragments_.size() - 1));
    }
    return samples;
  }

  // Among many coplanar fragments each would contest all the others. If that is all that meets the one at `at`, this
  // sorts them once, by rank.
  HWY_INLINE bool order_if_coplanar(std::size_t at) {
    constexpr std::size_t kFewest = 4;
    float farthest = fragments_[order_[at].fragment].farthest;
    if (at + kFewest > order_.size() || order_[at + kFewest - 1].bound < farthest) return false;
    Tie tie;
    tile_.ranked.clear();
    for (std::size_t i = at; i < order_.size() && (i == at || order_[i].bound >= farthest); ++i) {
      const Fragment& fragment = fragments_[order_[i].fragment];
      add_to_tie(tile_, pixel_, fragment, tie);
      if (fragment.outline == Outline::pair || !tie.holds()) {
        budget_ -= static_cast<std::ptrdiff_t>(i - at);
        return false;
      }
      farthest = std::min(farthest, fragment.farthest);
      tile_.ranked.append() = {tie_rank(tile_, fragment), order_[i].fragment};
    }
    std::ranges::sort(tile_.ranked, std::greater(), &RankedFragment::rank);
    for (const RankedFragment& ranked : tile_.ranked) {
      order_[at++].fragment = ranked.fragment;
      fragments_[ranked.fragment].farthest = INFINITY;  // so that none after it is a rival
    }
    budget_ = std::max<std::ptrdiff_t>(budget_, 0);  // the walk must take them all: a sort would need their bounds
    return true;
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
    budget_ -= kCostOfSplitting + static_cast<std::ptrdiff_t>(order_.size() - at) / 256;
  }

  Tile& tile_;
  int pixel_;
  Stack<Fragment>& fragments_;
  Stack<Place>& order_;
  PixelSum sum_;
  Bits open_ = all_bits();  // the samples that nothing opaque covers
  std::ptrdiff_t budget_ = 0;
  std::array<Transmittance, kChannels> channels_;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
