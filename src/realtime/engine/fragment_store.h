#pragma once

#include <numeric>
#include "base/stack.h"
#include "realtime/engine/composite.h"
#include "realtime/engine/sampling.h"
#include "renderer/raster/tile.h"

namespace sheer::engine {

/// The stored fragments of one tile.
class FragmentStore {
 public:
  void add(std::uint16_t sample, const StoredFragment& fragment) {
    samples_.append() = sample;
    fragments_.append() = fragment;
  }
  std::size_t size() const { return fragments_.size(); }

  /// Leaves it empty.
  void composite(const Composite& step, const raster::Projection& projection, TargetFormat format,
                 std::span<PremulRgba> target) {
    if (size() == 0) return;
    std::fill_n(ends_.begin(), target.size() + 1, 0);
    for (const std::uint16_t sample : samples_) ++ends_[sample + 1];
    std::partial_sum(ends_.begin(), ends_.begin() + std::ssize(target), ends_.begin());
    by_sample_.resize(std::max(by_sample_.size(), size()));
    for (std::size_t i = 0; i < size(); ++i) by_sample_[ends_[samples_[i]]++] = &fragments_[i];
    for (std::size_t sample = 0, first = 0; sample < target.size(); first = ends_[sample++]) {
      if (first == ends_[sample]) continue;
      target[sample] =
          compositor_.run(step, projection, format, {&by_sample_[first], ends_[sample] - first}, target[sample]);
    }
    samples_.clear();
    fragments_.clear();
  }

 private:
  Stack<std::uint16_t> samples_;
  Stack<StoredFragment> fragments_;
  std::array<std::uint32_t, raster::kTilePixels * kMultisamples + 1> ends_{};
  std::vector<const StoredFragment*> by_sample_;
  SampleCompositor compositor_;
};

}  // namespace sheer::engine
