#include <algorithm>
#include <cstring>
#include <numeric>

#include "exact/sample_sort.h"
#include "exact/tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "exact/resolve.cpp"
#include <hwy/foreach_target.h>

#include "exact/depth_sort-inl.h"
#include "exact/transmittance-inl.h"
#include "raster/coverage-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::exact::HWY_NAMESPACE {
namespace {

using ColorTag = hn::FixedTag<float, 4>;
using Rgba = hn::Vec<ColorTag>;

HWY_INLINE Rgba load_color(const PremulRgba& color) { return hn::LoadU(ColorTag(), &color.r); }
HWY_INLINE void store_color(Rgba value, PremulRgba& color) { hn::StoreU(value, ColorTag(), &color.r); }

// What gets through counts for alpha by its mean.
HWY_INLINE Rgba with_mean(const glm::vec3& c) { return load_color({c.r, c.g, c.b, (c.r + c.g + c.b) / 3}); }

// The samples at which `challenger` is in front of `holder`.
Bits samples_in_front(const Tile& tile, const Fragment& challenger, const Fragment& holder) {
  const raster::Plane &a = tile.triangles[challenger.triangle].nearness, &b = tile.triangles[holder.triangle].nearness;
  const float x = kCentres.x[holder.pixel] - 0.5F, y = kCentres.y[holder.pixel] - 0.5F;
  raster::Plane lead{a.dx - b.dx, a.dy - b.dy, a.origin - b.origin};
  lead.origin = lead.at(x, y);
  const float slope = std::abs(lead.dx) + std::abs(lead.dy);
  const float tolerance = tile.tolerances[challenger.triangle] + tile.tolerances[holder.triangle];
  // Nearly parallel surfaces may be coplanar. Where they plainly cross, a bias would only move the crossing.
  if (slope < 16 * tolerance)
    lead.origin += tie_rank(tile, challenger) > tie_rank(tile, holder) ? tolerance : -tolerance;
  const float centre = lead.at(0.5F, 0.5F);
  if (std::abs(centre) >= slope / 2) return centre > 0 ? all_bits() : no_bits();
  return samples_inside(raster::HalfPlane(lead), splat(0), splat(0));
}

// Composites one pixel's fragments from front to back. With one channel, all three have the same transmittance.
template <int kChannels>
class Walk {
 public:
  explicit Walk(Tile& tile) : tile_(tile) {}

  // Takes the fragments in `tile.order`, and puts them over `color`.
  HWY_INLINE void run(bool plain, PremulRgba& color) {
    for (Transmittance& channel : channels_) channel.reset();
    sum_ = hn::Zero(ColorTag());
    // Splitting is quadratic at worst. It may cost about what sorting every sample would, and then that is done.
    budget_ = plain ? -1 : 256 + 24 * static_cast<std::ptrdiff_t>(tile_.order.size());
    for (std::size_t at = 0; at < tile_.order.size(); ++at) {
      const Fragment fragment = tile_.fragments[tile_.order[at].fragment];
      Rgba weight;
      if (budget_ < 0) return finish(sort_the_rest(at), color);
      if (at + 1 < tile_.order.size() && tile_.order[at + 1].bound >= fragment.farthest) {
        const Bits samples = give_way(at, fragment);
        if (is_empty(samples)) continue;
        weight = is_empty(without(channels_[0].open(), samples)) ? pass_whole(fragment) : pass_part(fragment, samples);
      } else if (fragment.mask == Fragment::kWhole) {
        weight = pass_whole(fragment);
      } else {
        weight = pass_part(fragment, load(tile_.masks[fragment.mask]));
      }
      if (is_closed()) {
        // The last fragment takes what is left, so that the weights add up and an opaque pixel has alpha 1.
        add(fragment, weight + reaching());
        return store_color(sum_, color);
      }
      add(fragment, weight);
    }
    finish(reaching(), color);
  }

 private:
  HWY_INLINE static Rgba to_rgba(const glm::vec3& channels) {
    return kChannels == 1 ? hn::Set(ColorTag(), channels[0]) : with_mean(channels);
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

  HWY_INLINE Rgba pass_whole(const Fragment& fragment) {
    glm::vec3 weights;
    for (int c = 0; c < kChannels; ++c) weights[c] = channels_[c].pass_whole(transmits(fragment, c));
    return to_rgba(weights);
  }

  HWY_INLINE Rgba pass_part(const Fragment& fragment, const Bits& samples) {
    glm::vec3 weights;
    for (int c = 0; c < kChannels; ++c) {
      weights[c] = fragment.is_opaque() ? channels_[c].pass_opaque(samples)
                                        : channels_[c].pass_translucent(samples, transmits(fragment, c));
    }
    return to_rgba(weights);
  }

  HWY_INLINE void add(const Fragment& fragment, Rgba weight) {
    PremulRgba& paint = tile_.paints[fragment.paint];
    if (fragment.finish == Finish::unshaded) {
      store_color(load_color(paint) + weight, paint);
    } else {
      sum_ = hn::MulAdd(weight, load_color(paint), sum_);
    }
    if (kChannels == 3 && fragment.finish == Finish::tinted) {
      // Its alpha counts on taking the mean of its tint from grey light; this is what it takes from the light there is.
      PremulRgba w;
      store_color(weight, w);
      const PremulRgba& t = tile_.paints[fragment.paint + 1];
      sum_ += load_color({0, 0, 0, (t.r * (w.a - w.r) + t.g * (w.a - w.g) + t.b * (w.a - w.b)) / 3});
    }
  }

  HWY_INLINE void finish(Rgba through, PremulRgba& color) const {
    Rgba sum = hn::MulAdd(through, load_color(color), sum_);
    if constexpr (kChannels == 3) {
      // One alpha cannot hold a tint. What the background leaves clear is made right for a white page behind it.
      PremulRgba t;
      store_color(through, t);
      const Rgba tint = through - hn::Set(ColorTag(), std::min({t.r, t.g, t.b}));
      sum = hn::MulAdd(tint, hn::Set(ColorTag(), 1 - color.a), sum);
    }
    store_color(sum, color);
  }

  // Returns the samples at which `fragment` is in front of all that follows it. Each other part of it goes behind the
  // fragment that beats it there, or is dropped if that one is opaque.
  HWY_INLINE Bits give_way(std::size_t at, const Fragment& fragment) {
    Bits samples = load(tile_.masks[fragment.mask]) & channels_[0].open();
    for (std::size_t next = at + 1; next < tile_.order.size() && tile_.order[next].bound >= fragment.farthest; ++next) {
      const Fragment& other = tile_.fragments[tile_.order[next].fragment];
      --budget_;
      const Bits both = samples & load(tile_.masks[other.mask]);
      if (is_empty(both) || other.nearest < fragment.farthest) continue;
      const Bits lost = both & samples_in_front(tile_, other, fragment);
      if (is_empty(lost)) continue;
      samples = without(samples, lost);
      if (!other.is_opaque()) put_behind(next++, fragment, lost);
      if (is_empty(samples)) break;
    }
    return samples;
  }

  void put_behind(std::size_t at, Fragment part, const Bits& samples) {
    tile_.masks.make_room(1);
    tile_.fragments.make_room(1);
    part.mask = is_full(samples) ? Fragment::kWhole : tile_.masks.push(to_mask(samples));
    tile_.order.resize(tile_.order.size() + 1);
    std::copy_backward(tile_.order.begin() + at, tile_.order.end() - 1, tile_.order.end());
    tile_.order[at + 1].fragment = tile_.fragments.push(part);
    budget_ -= 1 + static_cast<std::ptrdiff_t>(tile_.order.size() - at) / 256;
  }

  // Returns what gets through them all.
  HWY_NOINLINE Rgba sort_the_rest(std::size_t at) {
    SampleTransmittances through;
    for (int sample = 0; sample < raster::kSamples; ++sample) {
      for (int c = 0; c < 3; ++c) through[sample][c] = channels_[c % kChannels].at(sample % 16, sample / 16);
    }
    const std::span<const Place> rest(tile_.order.begin() + at, tile_.order.end());
    const std::vector<glm::vec3> weights = weigh_by_sample(tile_, rest, through);
    for (std::size_t i = 0; i < rest.size(); ++i) add(tile_.fragments[rest[i].fragment], to_rgba(weights[i]));
    return to_rgba(std::accumulate(through.begin(), through.end(), glm::vec3(0)) * (1.0F / raster::kSamples));
  }

  Tile& tile_;
  Transmittance channels_[kChannels];
  Rgba sum_;
  std::ptrdiff_t budget_ = 0;
};

// Leaves, of the fragments in `tile.order`, what lies behind the nearest refracting one at each sample.
void keep_backdrop(const Frame& frame, Tile& tile) {
  const auto refracts = [&](const Fragment& f) {
    return frame.surfaces[tile.triangles[f.triangle].draw].traits.refracts;
  };
  Bits before_glass = no_bits();
  for (const Place& place : tile.order) {
    const Fragment& fragment = tile.fragments[place.fragment];
    if (refracts(fragment)) before_glass = before_glass | load(tile.masks[fragment.mask]);
  }
  tile.masks.make_room(tile.order.size());
  tile.fragments.make_room(tile.order.size());
  for (Place& place : tile.order) {
    if (is_empty(before_glass)) break;
    Fragment part = tile.fragments[place.fragment];
    const Bits samples = load(tile.masks[part.mask]);
    part.mask = tile.masks.push(to_mask(without(samples, before_glass)));
    place.fragment = tile.fragments.push(part);
    if (refracts(part)) before_glass = without(before_glass, samples);
  }
}

// Fills `tile.places`, leaving out what walls hide, and returns where each pixel's start.
std::array<std::uint32_t, kTilePixels + 2> group_by_pixel(Tile& tile) {
  std::array<std::uint32_t, kTilePixels + 2> starts{};
  const auto shows = [&](const Fragment& f) { return static_cast<std::uint32_t>(f.nearest >= tile.walls[f.pixel]); };
  for (const Fragment& fragment : tile.fragments) starts[fragment.pixel + 2] += shows(fragment);
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  const std::uint32_t spare = starts.back();
  tile.places.resize(spare + 1);
  for (std::uint32_t i = 0; i < tile.fragments.size(); ++i) {
    const Fragment& fragment = tile.fragments[i];
    const std::uint32_t kept = shows(fragment), next = starts[fragment.pixel + 1];
    tile.places[kept != 0 ? next : spare] = {fragment.nearest, i};
    starts[fragment.pixel + 1] = next + kept;
  }
  return starts;
}

template <int kChannels>
void resolve_pixels(const Frame& frame, Tile& tile) {
  const auto starts = group_by_pixel(tile);
  const std::size_t fragment_count = tile.fragments.size(), mask_count = tile.masks.size();
  Walk<kChannels> walk(tile);
  for (int pixel = 0; pixel < kTilePixels; ++pixel) {
    const std::size_t count = starts[pixel + 1] - starts[pixel];
    if (count == 0) continue;
    tile.order.resize(count);
    sort_front_to_back(&tile.places[starts[pixel]], count, tile.order.begin());
    if (frame.backdrop && tile.has_refraction) keep_backdrop(frame, tile);
    walk.run(frame.plain, tile.colors[pixel]);
    tile.fragments.resize(fragment_count), tile.masks.resize(mask_count);
  }
}

}  // namespace

void resolve_simd(const Frame& frame, Tile& tile) {
  tile.has_tint ? resolve_pixels<3>(frame, tile) : resolve_pixels<1>(frame, tile);
}

}  // namespace sheer::exact::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::exact {

HWY_EXPORT(resolve_simd);
void resolve(const Frame& frame, Tile& tile) { HWY_DYNAMIC_DISPATCH(resolve_simd)(frame, tile); }

}  // namespace sheer::exact
#endif
