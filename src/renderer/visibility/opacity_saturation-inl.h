// Finds where translucent fragments hide all that is behind them.
#if defined(SHEER_VISIBILITY_OPACITY_SATURATION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_OPACITY_SATURATION_INL_H
#undef SHEER_VISIBILITY_OPACITY_SATURATION_INL_H
#else
#define SHEER_VISIBILITY_OPACITY_SATURATION_INL_H
#endif

#include <algorithm>
#include <cmath>

#include "renderer/visibility/occlusion-inl.h"
#include "renderer/visibility/sample_sort.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Enough translucent layers occlude as an opaque one does. Finding that depth now and then keeps a tile's fragments
/// few, however many triangles lie behind. Optical depths are in 256ths, and rounded down.
class OpacitySaturation {
 public:
  OpacitySaturation(Tile& tile, int pixel) : tile_(tile), pixel_(pixel), fragments_(tile.fragments[pixel]) {}

  /// The fragments must be shaded. Drops those that are occluded.
  void occlude(Occlusion& occlusion) {
    if (fragments_.size() < kLeastFragments || !is_saturated_on_average()) return;
    tile_.unsorted.clear();
    for (std::uint32_t i = 0; i < fragments_.size(); ++i) tile_.unsorted.append() = {fragments_[i].farthest, i};
    std::ranges::sort(tile_.unsorted, std::greater(), &SortKey::bound);
    SampleValues& depths = tile_.sample_values[0];
    depths.fill(0);
    for (const SortKey& place : tile_.unsorted) {
      if (!absorb(depths, fragments_[place.fragment])) continue;
      ++tile_.paths[PathCounts::opacity_saturation];
      occlusion.add_whole(pixel_, place.bound);
      const auto hidden = [&](const Fragment& f) { return f.nearest < place.bound; };
      return fragments_.resize(std::remove_if(fragments_.begin(), fragments_.end(), hidden) - fragments_.begin());
    }
  }

 private:
  static constexpr std::size_t kLeastFragments = 96;
  static constexpr int kSaturated = 256 * 21 / 2;  // lets through under half of `kLeastTransmittance`

  // No more than -log(t), and close to it for all but the strongest.
  int optical_depth(const Fragment& fragment) const {
    const glm::vec3 through = transmittance(tile_, fragment);
    const float t = std::max({through.r, through.g, through.b});
    return t <= 0 ? kSaturated : t < 1 ? static_cast<int>(512 * (1 - t) / (1 + t)) : 0;
  }

  bool is_saturated_on_average() const {
    std::int64_t sum = 0;
    for (const Fragment& fragment : fragments_) sum += optical_depth(fragment) * count(load(fragment.samples));
    return sum >= kSaturated * raster::kSamples;
  }

  // Returns whether every sample is now saturated.
  bool absorb(SampleValues& depths, const Fragment& fragment) const {
    const hn::RebindToSigned<RowTag> d;
    const auto more = hn::Set(d, static_cast<std::int16_t>(optical_depth(fragment)));
    auto least = hn::Set(d, kSaturated);
    for (int first_row = 0; first_row < 16; first_row += kRowsPerPart) {
      auto rows = hn::BitCast(d, hn::Load(RowTag(), &fragment.samples.rows[first_row]));
      for (int column = 0; column < 16; ++column, rows += rows) {
        std::int16_t* at = &depths[16 * column + first_row];
        const auto depth = hn::SaturatedAdd(hn::Load(d, at), hn::And(hn::BroadcastSignBit(rows), more));
        hn::Store(depth, d, at);
        least = hn::Min(least, depth);
      }
    }
    return hn::AllTrue(d, hn::Eq(least, hn::Set(d, kSaturated)));
  }

  Tile& tile_;
  int pixel_;
  Stack<Fragment>& fragments_;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
