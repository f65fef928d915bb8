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

/// What an axis adds to its bin's sum if it is wholly blocked. The lower axes of a bin are blocked more often and
/// bring less light, so they count for less. By their cosine alone the share would come out 2% too low, since a bin
/// whose centre is under the horizon is left out. With the constant third, pits of any depth are right on average.
HWY_INLINE F full_steps(F cosine) {
  return nearest_whole(hn::MulAdd(hn::Abs(cosine), splat(kBlockedSteps * 2 / 3), splat(kBlockedSteps / 3)));
}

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
  const auto add_result = [&](const Probe& probe, std::size_t i) HWY_ATTR {
    const auto in_own_bin = [&](I steps) HWY_ATTR {
      return hn::IfThenElse(hn::RebindMask(kI, probe.cosine > splat(0)), steps, hn::ShiftLeft<7>(steps));
    };
    if (!probe.meets_translucent()) {
      const I color = probe.opaque_color();
      const I word = in_own_bin(nearest_int(full_steps(probe.cosine))) | hn::ShiftLeft<6>(color & splat_int(0xF00)) |
                     hn::ShiftLeft<16>(color & splat_int(0xF0)) | hn::ShiftLeft<26>(color & splat_int(0xF));
      hn::StoreU(hn::LoadU(kI, sums + i) + hn::IfThenElseZero(hn::RebindMask(kI, probe.meets_opaque()), word), kI,
                 sums + i);
      return;
    }
    const auto [passed, albedo] = probe.follow(map);
    const F least = smallest(passed);
    const I word = in_own_bin(rounded((splat(1) - least) * full_steps(probe.cosine))) |
                   hn::ShiftLeft<14>(rounded(albedo.x)) | hn::ShiftLeft<20>(rounded(albedo.y)) |
                   hn::ShiftLeft<26>(rounded(albedo.z));
    hn::StoreU(hn::LoadU(kI, sums + i) + word, kI, sums + i);
    if (tints == nullptr) return;
    const F3 tint = (passed - grey(least)) * splat(kTintSteps);
    hn::StoreU(hn::LoadU(kI, tints + i) +
                   (rounded(tint.x) | hn::ShiftLeft<8>(rounded(tint.y)) | hn::ShiftLeft<16>(rounded(tint.z))),
               kI, tints + i);
  };
  // Aiming, reading and using a probe are one long chain of steps. In three short loops, the processor overlaps them.
  constexpr std::size_t kAtOnce = 16;
  const ProbeAxes aim(map, sky_bins().axes[pair][axis], bias_texels);
  std::array<Probe, kAtOnce> probes;
  for (std::size_t first = 0; first < surfels.count; first += kAtOnce * kLanes) {
    const std::size_t count = std::min(kAtOnce, (surfels.count - first + kLanes - 1) / kLanes);
    for (std::size_t n = 0, i = first; n < count; ++n, i += kLanes)
      probes[n].aim(aim, load_vectors(surfels.positions, i), load_vectors(surfels.normals, i));
    for (std::size_t n = 0; n < count; ++n) probes[n].read_opaque(map);
    for (std::size_t n = 0; n < count; ++n) add_result(probes[n], first + n * kLanes);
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
      // Each bin's count of axes that were tested, and the steps that they could add.
      F weight = splat(0), forwards = weight, backwards = forwards, forward_steps = forwards, backward_steps = forwards;
      for (const glm::mat3& axes : bins.axes[pair]) {
        const F cosine = dot(normal, splat(axes[2])), steps = full_steps(cosine);
        weight += hn::Abs(cosine);
        const M is_forward = cosine > splat(kLeastCosine), is_backward = cosine < splat(-kLeastCosine);
        forwards += hn::IfThenElseZero(is_forward, splat(1)), forward_steps += hn::IfThenElseZero(is_forward, steps);
        backwards += hn::IfThenElseZero(is_backward, splat(1)),
            backward_steps += hn::IfThenElseZero(is_backward, steps);
      }
      const I sum = hn::LoadU(kI, sums + pair * stride + i);
      const F forward_share = field<0, 7>(sum) / hn::Max(forward_steps, splat(1));
      const F backward_share = field<7, 7>(sum) / hn::Max(backward_steps, splat(1));
      const I both = byte_of(forward_share) | hn::ShiftLeft<8>(byte_of(backward_share));
      if (pair % 2 == 1) words[pair / 2] = spill(previous | hn::ShiftLeft<16>(both));
      previous = both;
      total = hn::MulAdd(forwards + backwards, weight, total);
      blocked = hn::MulAdd(hn::MulAdd(forward_share, forwards, backward_share * backwards), weight, blocked);
      albedo = mul_add(F3{field<14, 6>(sum), field<20, 6>(sum), field<26, 6>(sum)}, weight, albedo);
      if (tints == nullptr) continue;
      const I colors = hn::LoadU(kI, tints + pair * stride + i);
      tint = mul_add(F3{field<0, 8>(colors), field<8, 8>(colors), field<16, 8>(colors)}, weight, tint);
    }
    const F scale = splat(1) / total;
    words[kBins / 4] = spill(bytes_of(albedo * (scale * splat(1 / kAlbedoSteps)), blocked * scale));
    words[kBins / 4 + 1] = spill(bytes_of(tint * (scale * splat(1 / kTintSteps)), splat(0)));
    for (int lane = 0; lane < kLanes; ++lane) {
      for (std::size_t k = 0; k < words.size(); ++k)
        std::memcpy(reinterpret_cast<char*>(&skies[i + lane]) + 4 * k, &words[k].at[lane], 4);
    }
  }
}

/// One pass of the filter 1 2 1, between each surfel's neighbours `first_way` and `first_way + 1`.
void blur_skies(bool is_wide, const Neighbours* neighbours, std::size_t first_way, const SurfelSky* from,
                std::size_t begin, std::size_t end, SurfelSky* to) {
  constexpr int kBuried = 253, kSharpBend = 14;
  const hn::FixedTag<std::uint8_t, 16> bytes;
  // The choices are made with masks, since no processor could predict them.
  const auto choose = [](bool condition, std::uint32_t yes, std::uint32_t no) {
    return no ^ ((yes ^ no) & -static_cast<std::uint32_t>(condition));
  };
  for (std::size_t i = begin; i < end; ++i) {
    std::uint32_t before = neighbours[i][first_way], own = i, after = neighbours[i][first_way + 1];
    const int at_before = from[before].all_blocked, at_own = from[i].all_blocked, at_after = from[after].all_blocked;
    if (is_wide) {
      // This hides the steps between the shadows along one axis and the next. They show far from what casts them,
      // where the whole of the occlusion changes slowly. Near a contact it bends sharply, and is left alone.
      const bool is_even = std::abs(at_before + at_after - 2 * at_own) < kSharpBend;
      before = choose(is_even, before, own), after = choose(is_even, after, own);
    } else {
      // This hides the maps' texels. A surfel that sees no sky at all mostly lies inside another object. It takes its
      // neighbours' sky and gives them none, so that no darkness leaks out from under things.
      own = choose(at_own < kBuried, own, choose(at_before < at_after, before, after));
      before = choose(at_before < kBuried, before, own), after = choose(at_after < kBuried, after, own);
    }
    for (const std::size_t offset : {std::size_t{0}, std::size_t{16}, sizeof(SurfelSky) - 16}) {
      const auto part_of = [&](std::uint32_t surfel) HWY_ATTR {
        return hn::LoadU(bytes, reinterpret_cast<const std::uint8_t*>(&from[surfel]) + offset);
      };
      // One mean rounds down and the other up, so that there is no drift.
      const auto sides = hn::Not(hn::AverageRound(hn::Not(part_of(before)), hn::Not(part_of(after))));
      hn::StoreU(hn::AverageRound(sides, part_of(own)), bytes, reinterpret_cast<std::uint8_t*>(&to[i]) + offset);
    }
  }
}

}  // namespace sheer::shadow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shadow {

HWY_EXPORT(test_surfels);
HWY_EXPORT(gather_skies);
HWY_EXPORT(blur_skies);

namespace {

constexpr std::size_t kSurfelsPerTask = 4096;

/// Blurs the skies along each surface, with an edge-avoiding a-trous filter (Dammertz and others, 2010). `spare` has
/// room for as many skies.
void smooth(const Surfels& surfels, SurfelSky* skies, SurfelSky* spare) {
  const std::vector<Neighbours> nearest = surfels.find_neighbours();
  const auto blur = [&](bool is_wide, const std::vector<Neighbours>& neighbours) {
    for (const std::size_t first_way : {0, 2}) {
      parallel_for(surfels.count, kSurfelsPerTask, [&](std::size_t begin, std::size_t end) {
        HWY_DYNAMIC_DISPATCH(blur_skies)(is_wide, neighbours.data(), first_way, skies, begin, end, spare);
      });
      std::swap(skies, spare);
    }
  };
  blur(false, nearest);
  constexpr std::size_t kWideRounds = 3;
  std::array<std::vector<Neighbours>, 2> far;
  for (std::size_t round = 0; round < kWideRounds; ++round) {
    const std::vector<Neighbours>& near = round == 0 ? nearest : far[(round + 1) % 2];
    std::vector<Neighbours>& twice_as_far = far[round % 2];
    if (twice_as_far.empty()) twice_as_far = prefaulted_zeros<Neighbours>(surfels.count);
    parallel_for(surfels.count, kSurfelsPerTask, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        for (std::size_t way = 0; way < 4; ++way) twice_as_far[i][way] = near[near[i][way]][way];
      }
    });
    blur(true, twice_as_far);
  }
  blur(false, nearest);
}

}  // namespace

SkyVisibility::SkyVisibility(const Casters& casters, int resolution, const std::optional<GroundRequest>& ground_request)
    : space(casters.space), surfels(casters, resolution), enclosure(casters.space.half_size) {
  constexpr float kTexelInSpacings = 1.2F, kBiasTexels = 0.08F;
  const SkyCasters flat(casters, kTexelInSpacings * surfels.spacing);
  const float bias_texels = kBiasTexels + casters.simplified_by / flat.texel_size;
  if (ground_request) ground.emplace(*ground_request, space, resolution, flat.channels);

  const std::size_t stride = surfels.count + Surfels::kPadding, words = kBinPairs * stride;
  const bool is_tinted = flat.channels == 3;
  const std::unique_ptr<std::int32_t[], void (*)(void*)> sums(
      static_cast<std::int32_t*>(allocate_zeroed(words * (is_tinted ? 2 : 1) * sizeof(std::int32_t))), release_block);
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
  static_assert(sizeof(SurfelSky) <= kBinPairs * sizeof(std::int32_t));
  smooth(surfels, skies.data(), reinterpret_cast<SurfelSky*>(sums.get()));
}

}  // namespace sheer::shadow
#endif
