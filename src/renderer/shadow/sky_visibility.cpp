#define SHEER_WIDE_LANES
#include "renderer/shadow/sky_visibility.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <memory>

#include "base/memory.h"
#include "base/parallel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/shadow/sky_visibility.cpp"
#include <hwy/foreach_target.h>

#include "renderer/shadow/probe-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shadow::HWY_NAMESPACE {
namespace {

// What a surfel finds along the axes of one pair of bins is summed in one word: 7 bits for the share that is blocked
// in each of the two bins, and 6 for each channel of albedo. Tint takes a second word, with 8 bits a channel.
constexpr float kBlockedSteps = 31, kAlbedoSteps = 15, kTintSteps = 63;

HWY_INLINE F3 load_vectors(const std::array<std::vector<float>, 3>& vectors, std::size_t i) {
  return {load(&vectors[0][i]), load(&vectors[1][i]), load(&vectors[2][i])};
}

template <int kShift, int kBits>
HWY_INLINE F field(I word) {
  return to_float(hn::ShiftRight<kShift>(word) & splat_int((1 << kBits) - 1));
}

HWY_INLINE I byte_of(F share) { return nearest_int(saturate(share) * splat(255)); }
HWY_INLINE I bytes_of(const F3& shares, F last) {
  return byte_of(shares.x) | hn::ShiftLeft<8>(byte_of(shares.y)) | hn::ShiftLeft<16>(byte_of(shares.z)) |
         hn::ShiftLeft<24>(byte_of(last));
}

}  // namespace

/// `tints` is null if no glass is tinted.
void test_surfels(const Surfels& surfels, const AxisMap& map, int pair, int axis, float bias_texels, std::int32_t* sums,
                  std::int32_t* tints) {
  // Each axis rounds in its own way, so that their sum is finer than one of them.
  const F dither = splat((static_cast<float>(axis) + 0.5F) / kAxesPerBin - 0.5F);
  const auto rounded = [&](F steps) HWY_ATTR { return nearest_int(steps + dither); };
  const glm::mat3 axes = sky_bins().axes[pair][axis];
  for (std::size_t i = 0; i < surfels.count; i += kLanes) {
    const Probe probe(map, axes, load_vectors(surfels.positions, i), load_vectors(surfels.normals, i), bias_texels);
    if (!probe.meets_map()) continue;
    const auto [passed, albedo] = probe.follow();
    const F least = smallest(passed);
    const I blocked = rounded((splat(1) - least) * splat(kBlockedSteps));
    const I word = hn::IfThenElse(hn::RebindMask(kI, probe.cosine > splat(0)), blocked, hn::ShiftLeft<7>(blocked)) |
                   hn::ShiftLeft<14>(rounded(albedo.x)) | hn::ShiftLeft<20>(rounded(albedo.y)) |
                   hn::ShiftLeft<26>(rounded(albedo.z));
    hn::StoreU(hn::LoadU(kI, sums + i) + word, kI, sums + i);
    if (tints == nullptr) continue;
    const F3 tint = (passed - grey(least)) * splat(kTintSteps);
    hn::StoreU(hn::LoadU(kI, tints + i) +
                   (rounded(tint.x) | hn::ShiftLeft<8>(rounded(tint.y)) | hn::ShiftLeft<16>(rounded(tint.z))),
               kI, tints + i);
  }
}

/// Turns the sums, which have `stride` words for each pair of bins, into the skies from `begin` to `end`.
void gather_skies(const Surfels& surfels, const std::int32_t* sums, const std::int32_t* tints, std::size_t stride,
                  std::size_t begin, std::size_t end, SurfelSky* skies) {
  const SkyBins& bins = sky_bins();
  for (std::size_t i = begin; i < end; i += kLanes) {
    const F3 normal = load_vectors(surfels.normals, i);
    std::array<Indices, sizeof(SurfelSky) / 4> words;
    F3 albedo = grey(splat(0)), tint = albedo;
    F blocked = splat(0), total = splat(1e-6F);
    I previous = splat_int(0);
    for (std::size_t pair = 0; pair < kBinPairs; ++pair) {
      F forwards = splat(0), backwards = splat(0), weight = splat(0);
      for (const glm::mat3& axes : bins.axes[pair]) {
        const F cosine = dot(normal, splat(axes[2]));
        forwards += hn::IfThenElseZero(cosine > splat(kLeastCosine), splat(1));
        backwards += hn::IfThenElseZero(cosine < splat(-kLeastCosine), splat(1));
        weight += hn::Abs(cosine);
      }
      const I sum = hn::LoadU(kI, sums + pair * stride + i);
      const auto share = [](F steps, F count)
                             HWY_ATTR { return byte_of(steps / (hn::Max(count, splat(1)) * splat(kBlockedSteps))); };
      const I both = share(field<0, 7>(sum), forwards) | hn::ShiftLeft<8>(share(field<7, 7>(sum), backwards));
      if (pair % 2 == 1) words[pair / 2] = spill(previous | hn::ShiftLeft<16>(both));
      previous = both;
      total = hn::MulAdd(forwards + backwards, weight, total);
      blocked = hn::MulAdd(field<0, 7>(sum) + field<7, 7>(sum), weight, blocked);
      albedo = mul_add(F3{field<14, 6>(sum), field<20, 6>(sum), field<26, 6>(sum)}, weight, albedo);
      if (tints == nullptr) continue;
      const I colors = hn::LoadU(kI, tints + pair * stride + i);
      tint = mul_add(F3{field<0, 8>(colors), field<8, 8>(colors), field<16, 8>(colors)}, weight, tint);
    }
    const F scale = splat(1) / total;
    words[kBins / 4] =
        spill(bytes_of(albedo * (scale * splat(1 / kAlbedoSteps)), blocked * scale * splat(1 / kBlockedSteps)));
    words[kBins / 4 + 1] = spill(bytes_of(tint * (scale * splat(1 / kTintSteps)), splat(0)));
    for (int lane = 0; lane < kLanes; ++lane) {
      for (std::size_t k = 0; k < words.size(); ++k)
        std::memcpy(reinterpret_cast<char*>(&skies[i + lane]) + 4 * k, &words[k].at[lane], 4);
    }
  }
}

}  // namespace sheer::shadow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shadow {
namespace {

constexpr std::size_t kSurfelsPerTask = 4096;

/// The filter 1 2 1, for eight bytes at a time. One mean rounds down and the other up, so that there is no drift.
SurfelSky smoothed(const SurfelSky& before, const SurfelSky& middle, const SurfelSky& after) {
  using Words = std::array<std::uint64_t, sizeof(SurfelSky) / 8>;
  constexpr std::uint64_t kHighBits = 0xFEFEFEFEFEFEFEFEU;
  const auto a = std::bit_cast<Words>(before), b = std::bit_cast<Words>(after);
  auto result = std::bit_cast<Words>(middle);
  for (std::size_t k = 0; k < result.size(); ++k) {
    const std::uint64_t sides = (a[k] & b[k]) + (((a[k] ^ b[k]) & kHighBits) >> 1);
    result[k] = (sides | result[k]) - (((sides ^ result[k]) & kHighBits) >> 1);
  }
  return std::bit_cast<SurfelSky>(result);
}

using Neighbours = std::vector<std::array<std::uint32_t, 4>>;

/// Blurs along u and then along v. `blur(before, own, after)` gives a surfel's new sky.
template <class Blur>
void blur_both_ways(const Neighbours& neighbours, std::vector<SurfelSky>& skies, std::vector<SurfelSky>& spare,
                    const Blur& blur) {
  for (const std::size_t first : {0, 2}) {
    parallel_for(neighbours.size(), kSurfelsPerTask, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i)
        spare[i] = blur(skies[neighbours[i][first]], skies[i], skies[neighbours[i][first + 1]]);
    });
    skies.swap(spare);
  }
}

/// The neighbours' neighbours.
Neighbours twice_as_far(const Neighbours& neighbours) {
  Neighbours further(neighbours.size());
  parallel_for(neighbours.size(), kSurfelsPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      for (std::size_t way = 0; way < 4; ++way) further[i][way] = neighbours[neighbours[i][way]][way];
    }
  });
  return further;
}

/// Blurs the skies along each surface, with an edge-avoiding a-trous filter (Dammertz and others, 2010).
void smooth(const Surfels& surfels, std::vector<SurfelSky>& skies) {
  // This hides the maps' texels. A surfel that sees no sky at all mostly lies inside another object. It takes its
  // neighbours' sky and gives them none, so that no darkness leaks out from under things.
  const auto finely = [](const SurfelSky& before, const SurfelSky& own, const SurfelSky& after) {
    constexpr int kBuried = 253;
    const SurfelSky& middle = own.all_blocked < kBuried ? own : before.all_blocked < after.all_blocked ? before : after;
    return smoothed(before.all_blocked < kBuried ? before : middle, middle,
                    after.all_blocked < kBuried ? after : middle);
  };
  // This hides the steps between the shadows along one axis and the next. They show far from what casts them, where
  // the whole of the occlusion changes slowly. Near a contact it bends sharply, and is left alone.
  const auto widely = [](const SurfelSky& before, const SurfelSky& own, const SurfelSky& after) {
    constexpr int kSharpBend = 14;
    return std::abs(before.all_blocked + after.all_blocked - 2 * own.all_blocked) < kSharpBend
               ? smoothed(before, own, after)
               : own;
  };
  constexpr int kWideRounds = 3;
  const Neighbours nearest = surfels.find_neighbours();
  auto spare = prefaulted_zeros<SurfelSky>(skies.size());
  blur_both_ways(nearest, skies, spare, finely);
  Neighbours far;
  for (int round = 0; round < kWideRounds; ++round)
    blur_both_ways(far = twice_as_far(round == 0 ? nearest : far), skies, spare, widely);
  blur_both_ways(nearest, skies, spare, finely);
}

}  // namespace

HWY_EXPORT(test_surfels);
HWY_EXPORT(gather_skies);

SkyVisibility::SkyVisibility(const Casters& casters, int resolution, const std::optional<GroundRequest>& ground_request)
    : space(casters.space), surfels(casters, resolution), enclosure(casters.space.half_size) {
  constexpr float kTexelInSpacings = 1.2F, kBiasTexels = 0.08F;
  const SkyCasters flat(casters, kTexelInSpacings * surfels.spacing);
  const float bias_texels = kBiasTexels + casters.simplified_by / flat.texel_size;
  if (ground_request) ground.emplace(*ground_request, space, resolution, flat.channels);

  const std::size_t stride = surfels.count + Surfels::kPadding, words = kBinPairs * stride;
  const bool is_tinted = flat.channels == 3;
  const std::unique_ptr<std::int32_t[], void (*)(void*)> sums(
      static_cast<std::int32_t*>(allocate_zeroed(words * (is_tinted ? 2 : 1) * sizeof(std::int32_t))), release_zeroed);
  std::vector<AxisMap> maps(worker_count());
  parallel_for(kBinPairs, 1, [&](std::size_t task, std::size_t) {
    const auto pair = static_cast<int>(task);
    AxisMap& map = maps[worker_index()];
    std::optional<GroundSky::Bin> on_ground;
    if (ground) on_ground.emplace(*ground, pair);
    for (int axis = 0; axis < kAxesPerBin; ++axis) {
      map.draw(flat, sky_bins().axes[pair][axis]);
      HWY_DYNAMIC_DISPATCH(test_surfels)
      (surfels, map, pair, axis, bias_texels, &sums[task * stride], is_tinted ? &sums[words + task * stride] : nullptr);
      if (axis == 0) enclosure.keep(pair, map);
      if (on_ground) on_ground->add(map, sky_bins().axes[pair][axis], flat.texel_size);
    }
    if (on_ground) on_ground->finish();
  });

  skies = prefaulted_zeros<SurfelSky>(stride);
  parallel_for(surfels.count, kSurfelsPerTask, [&](std::size_t begin, std::size_t end) {
    HWY_DYNAMIC_DISPATCH(gather_skies)
    (surfels, sums.get(), is_tinted ? &sums[words] : nullptr, stride, begin, end, skies.data());
  });
  smooth(surfels, skies);
}

}  // namespace sheer::shadow
#endif
