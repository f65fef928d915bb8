// A footprint is covered by up to eight bilinear taps of one level. They lie in a row along its major axis and zigzag
// across it, spaced so that the taps and the level's own blur together have the variance of the box along each axis.
// Lengths here are those of a box with that variance, in texels of level 0; their squares add up as variances do.
//
// The work has three steps, each a loop over the whole batch: plan each footprint's taps, turn them into indices and
// 16-bit weights, and sum the texels of each mipmap. src/realtime/engine/gl/shaders/filter.glsl follows the same plan.
#define SHEER_WIDE_LANES
#include "renderer/texture/sample.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/texture/sample.cpp"
#include <hwy/foreach_target.h>

#include "renderer/texture/texels-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::texture::HWY_NAMESPACE {
namespace {

constexpr int kMostTaps = 8;
constexpr int kMostVectors = kBatchSize / kLanes;

/// The sum of one footprint's weights. It fits a signed word, and every number of taps divides it.
constexpr int kWholeWeight = 32760;

struct Budget {
  float tap_spacing;  // the widest, in the level's texels
  float negligible;   // the squared length, in the level's texels, that is not worth more taps
  float most_taps;
  bool zigzags;
};
constexpr Budget kFine{1.25F, 0.25F, kMostTaps, true}, kQuick{2, 2, 4, false};

/// Tap i of n, at `[i][n - 1]`. The offsets have mean 0 and the variance of a box of length 1, and are uncorrelated.
struct Patterns {
  Patterns() {
    constexpr std::array<std::array<float, kMostTaps>, kMostTaps> kZigzags{{{0},
                                                                            {0, 0},
                                                                            {1, -2, 1},
                                                                            {-1, 3, -3, 1},
                                                                            {2, -3, 2, -3, 2},
                                                                            {-2, 5, -5, 5, -5, 2},
                                                                            {3, -4, 3, -4, 3, -4, 3},
                                                                            {3, -7, 7, -7, 7, -7, 7, -3}}};
    for (int n = 1; n <= kMostTaps; ++n) {
      const auto count = static_cast<float>(n);
      float squares = 0;
      for (const float offset : kZigzags[n - 1]) squares += offset * offset;
      for (int i = 0; i < n; ++i) {
        along[i][n - 1] = n > 1 ? (static_cast<float>(i) - (count - 1) / 2) / std::sqrt(count * count - 1) : 0;
        across[i][n - 1] = n > 2 ? kZigzags[n - 1][i] * std::sqrt(count / (12 * squares)) : 0;
        weight[i][n - 1] = kWholeWeight / count;
      }
    }
  }

  using Table = std::array<std::array<float, kMaxWideLanes>, kMostTaps>;
  alignas(64) Table along{}, across{}, weight{};
};

/// The taps of one vector of footprints.
struct Plan {
  F u, v;
  F along_u, along_v, across_u, across_v;  // the sides of the box that the taps cover
  F scale;                                 // the level's size over that of level 0
  I last_tap;
};

/// The square of the widest box for which the tap at its centre may stand: one of half a texel, or one whose mean
/// cannot be further than 3/255 from that tap, at the texture's very worst texel.
float widest_single_tap_squared(const Mipmap& mipmap) {
  constexpr float kWorstError = 3 / 255.0F;
  return std::clamp(12 * kWorstError / std::max(mipmap.curvature(), 1e-6F), 0.25F, 6.0F);
}

/// Moves a coordinate so that one bilinear tap there is the mean of square texels over a box of that width.
HWY_INLINE F sharpen(F coordinate, F size, F width_squared) {
  const F position = coordinate * size, edge = hn::Round(position);
  const F across = (position - edge) / hn::Sqrt(hn::Max(width_squared, splat(1e-12F)));
  return (edge + clamp(across, -0.5F, 0.5F)) / size;
}

/// Returns how many taps the neediest lane has.
HWY_INLINE int plan_taps(const Mipmap& mipmap, Filter filter, float single_tap_squared, const Footprints& in, int i,
                         int count, Plan& plan) {
  constexpr float kLongestSquared = 1e12F;
  const Budget& budget = filter.quick ? kQuick : kFine;
  const auto width = static_cast<float>(mipmap.levels()[0].width);
  const auto height = static_cast<float>(mipmap.levels()[0].height);
  const F ax = load(&in.du_dx[i]) * splat(width), ay = load(&in.dv_dx[i]) * splat(height);
  const F bx = load(&in.du_dy[i]) * splat(width), by = load(&in.dv_dy[i]) * splat(height);
  F xx = at_most(hn::MulAdd(ax, ax, bx * bx), splat(kLongestSquared));
  F yy = at_most(hn::MulAdd(ay, ay, by * by), splat(kLongestSquared));
  F xy = clamp(hn::MulAdd(ax, ay, bx * by), -kLongestSquared, kLongestSquared);
  // Lanes past the batch's end may hold anything, so they get the cheapest plan.
  const M is_spare = hn::Not(hn::FirstN(kF, std::min(count - i, kLanes)));
  plan.u = hn::IfThenZeroElse(is_spare, load(&in.u[i])), plan.v = hn::IfThenZeroElse(is_spare, load(&in.v[i]));
  const F major_bound = hn::Max(xx, yy) + hn::Abs(xy);
  M single = hn::Or(is_spare, major_bound <= splat(single_tap_squared));
  if (filter.nearest && mipmap.options().halvings == 0) {
    const M magnified = hn::Max(xx, yy) <= splat(1.001F);
    plan.u = hn::IfThenElse(magnified, sharpen(plan.u, splat(width), xx), plan.u);
    plan.v = hn::IfThenElse(magnified, sharpen(plan.v, splat(height), yy), plan.v);
    single = hn::Or(single, magnified);
  }
  if (every(single)) {
    plan.along_u = plan.along_v = plan.across_u = plan.across_v = splat(0);
    plan.scale = splat(1), plan.last_tap = splat_int(0);
    return 1;
  }
  xx = hn::IfThenZeroElse(single, xx), yy = hn::IfThenZeroElse(single, yy), xy = hn::IfThenZeroElse(single, xy);

  // The principal axes. A round footprint has none, so a small bias keeps rounding from choosing them.
  const F middle = (xx + yy) * splat(0.5F), half_gap = hn::MulAdd(middle, splat(0.002F), (xx - yy) * splat(0.5F));
  const F radius = hn::Sqrt(hn::MulAdd(half_gap, half_gap, xy * xy));
  const F lead = radius + hn::Abs(half_gap) + splat(1e-12F);
  const F unit = hn::ApproximateReciprocalSqrt(hn::MulAdd(lead, lead, xy * xy));
  const M is_wide = half_gap >= splat(0);
  const F axis_x = hn::IfThenElse(is_wide, lead, xy) * unit, axis_y = hn::IfThenElse(is_wide, xy, lead) * unit;
  const F major_squared = middle + radius, minor_squared = middle - radius;

  // A tap of a level blurs as one of the full-size image does after a box whose squared length is three times the
  // difference of their texels' areas.
  const float full_size_area = 1 / static_cast<float>(std::uint64_t{1} << 2 * mipmap.options().halvings);
  const float longest_row = budget.most_taps * budget.tap_spacing;
  const F by_minor = hn::MulAdd(minor_squared, splat(level_bias(filter) / 3), splat(full_size_area));
  const F by_major = hn::Max(major_squared * splat(2 / (longest_row * longest_row)), splat(1));
  const I exponent = hn::ShiftRight<23>(bits_of(hn::Max(by_minor, by_major))) - splat_int(127);
  const I level = hn::Min(hn::ShiftRight<1>(exponent), splat_int(static_cast<int>(mipmap.levels().size()) - 1));
  const F area = hn::BitCast(kF, hn::ShiftLeft<23>(level + level + splat_int(127)));
  const F blur = hn::MulSub(area, splat(3), splat(3 * full_size_area));
  plan.scale = hn::BitCast(kF, hn::ShiftLeft<23>(splat_int(127) - level));

  const F negligible = hn::Max(area * splat(budget.negligible), splat(single_tap_squared));
  const F per_spacing = plan.scale * splat(1 / budget.tap_spacing);
  const M is_long = major_squared - blur > negligible;
  const F along = hn::Sqrt(hn::IfThenElseZero(is_long, major_squared - blur));
  F across = splat(0), taps = hn::Max(along * per_spacing, hn::IfThenElse(is_long, splat(2), splat(1)));
  if (budget.zigzags) {
    // Three taps are the fewest that spread both ways. With this rate, a square gets a fourth from two texels on.
    constexpr float kTapsAcross = 1.125F;
    const M is_broad = minor_squared - blur > negligible;
    across = hn::Sqrt(hn::IfThenElseZero(is_broad, minor_squared - blur));
    const F both_ways = hn::MulAdd(across, splat(kTapsAcross), along) * per_spacing;
    taps = hn::IfThenElse(is_broad, hn::Max(both_ways, splat(3)), taps);
  }
  plan.last_tap = nearest_int(hn::Ceil(hn::Min(taps, splat(budget.most_taps)))) - splat_int(1);
  plan.along_u = along * axis_x * splat(1 / width), plan.along_v = along * axis_y * splat(1 / height);
  plan.across_u = across * axis_y * splat(-1 / width), plan.across_v = across * axis_x * splat(1 / height);
  return hn::GetLane(hn::MaxOfLanes(kI, plan.last_tap)) + 1;
}

/// One bilinear tap in each lane.
struct Tap {
  Indices top_left;
  I left, right;  // the weights of a column's two texels, with the upper one in the low word
};

/// A place between two lines of texels. Line 0 is the border.
struct Between {
  I line;
  F fraction;
};

HWY_INLINE Between place(F coordinate, F size, Wrap wrap) {
  if (wrap == Wrap::repeat) {
    coordinate = coordinate - hn::Floor(coordinate);
  } else if (wrap == Wrap::mirror) {
    coordinate = hn::Abs(hn::NegMulAdd(hn::Round(coordinate * splat(0.5F)), splat(2), coordinate));
  }
  // This is half a texel short of the position, so that rounding finds the line before it.
  const F short_of = hn::Min(at_least(coordinate * size, splat(-0.5F)), size + splat(0.5F));
  return {nearest_int(short_of), short_of + splat(0.5F) - nearest_whole(short_of)};
}

HWY_INLINE void place_taps(const Mipmap& mipmap, const Patterns& patterns, const Plan& plan, int count, Tap* taps) {
  const Mipmap::Level& top = mipmap.levels()[0];
  const F top_width = splat(static_cast<float>(top.width));
  const F width = hn::Max(hn::Floor(top_width * plan.scale), splat(1));
  const F height = hn::Max(hn::Floor(splat(static_cast<float>(top.height)) * plan.scale), splat(1));
  // This is `Mipmap::Level::first`, which is quicker to work out than to look up.
  const I before = splat_int(126) - hn::ShiftRight<23>(bits_of(plan.scale));
  const I left = nearest_int(hn::MulAdd(to_float(before), splat(Mipmap::kLevelGap), top_width) -
                             hn::Floor(top_width * (plan.scale + plan.scale)));
  const I first = hn::IfThenZeroElse(before < splat_int(0), left + splat_int((top.height + 2) * mipmap.stride()));
  for (int i = 0; i < count; ++i) {
    const F along = look_up(patterns.along[i], plan.last_tap), across = look_up(patterns.across[i], plan.last_tap);
    const Between x = place(hn::MulAdd(along, plan.along_u, hn::MulAdd(across, plan.across_u, plan.u)), width,
                            mipmap.options().wrap_u);
    const Between y = place(hn::MulAdd(along, plan.along_v, hn::MulAdd(across, plan.across_v, plan.v)), height,
                            mipmap.options().wrap_v);
    hn::Store(hn::BitCast(kU, y.line * splat_int(mipmap.stride()) + x.line + first), kU, taps[i].top_left.at.data());
    // Each weight is what the others leave, so the sum is exact. Rounded numbers lie in the low word of a lane.
    const auto rounded = [](F a, F b) HWY_ATTR { return bits_of(hn::MulAdd(a, b, splat(kRounder))); };
    const auto pair = [](I low, I high)
                          HWY_ATTR { return hn::Or(hn::And(low, splat_int(0xFFFF)), hn::ShiftLeft<16>(high)); };
    const F weight = look_up(patterns.weight[i], plan.last_tap);
    const F lower = nearest_whole(weight * y.fraction), upper = weight - lower, rest = splat(1) - x.fraction;
    const I both = pair(rounded(upper, splat(1)), rounded(lower, splat(1)));
    taps[i].left = pair(rounded(upper, rest), rounded(lower, rest));
    taps[i].right = both - taps[i].left;
  }
}

/// Asks for the texels of a tap ahead of time. A large texture is mostly in no cache, and the sums would wait for it.
HWY_INLINE void prefetch_taps(const Mipmap& mipmap, const Tap& tap) {
  constexpr std::size_t kLeastBytes = 1 << 20;
  const std::size_t texel_bytes = mipmap.format() == TexelFormat::words ? 8 : 4,
                    row_bytes = texel_bytes * mipmap.stride();
  if (row_bytes * mipmap.levels()[0].height < kLeastBytes) return;
#pragma GCC unroll 8
  for (int lane = 0; lane < kLanes; lane += 2) {
    const std::uint8_t* upper = mipmap.texels() + texel_bytes * tap.top_left.at[lane];
    __builtin_prefetch(upper, 0, 2), __builtin_prefetch(upper + row_bytes, 0, 2);
  }
}

/// Adds the products of each pair of words in `texels` and `weights` to `sum`.
HWY_INLINE I add_products(Words texels, I weights, I sum) {
  const hn::RebindToSigned<decltype(kWords)> words;
  I more = splat_int(0);
  const I some =
      hn::ReorderWidenMulAccumulate(kI, hn::BitCast(words, texels), hn::BitCast(words, weights), splat_int(0), more);
  return sum + hn::RearrangeToOddPlusEven(some, more);
}

/// Each 16-byte block of `sum` holds the four channels of one footprint: that of the block's lane number `Lane`.
template <TexelFormat Format, int Lane>
HWY_INLINE void add_tap(const std::uint8_t* upper_row, const std::uint8_t* lower_row, const Tap& tap,
                        const SrgbDecoder& decoder, I& sum) {
  constexpr std::size_t kTexelBytes = Format == TexelFormat::words ? 8 : 4;
  // One load fetches both texels of a row.
  const F upper = load_items<kTexelBytes>(upper_row, tap.top_left.at.data(), Lane);
  const F lower = load_items<kTexelBytes>(lower_row, tap.top_left.at.data(), Lane);
  Words left, right;
  if constexpr (Format == TexelFormat::words) {
    left = hn::InterleaveLower(kWords, hn::BitCast(kWords, upper), hn::BitCast(kWords, lower));
    right = hn::InterleaveUpper(kWords, hn::BitCast(kWords, upper), hn::BitCast(kWords, lower));
  } else {
    const auto low = hn::InterleaveLower(kBytes, hn::BitCast(kBytes, upper), hn::BitCast(kBytes, lower));
    const auto high = Format == TexelFormat::bytes ? hn::Zero(kBytes) : low;
    left = hn::BitCast(kWords, hn::InterleaveLower(kBytes, low, high));
    right = hn::BitCast(kWords, hn::InterleaveUpper(kBytes, low, high));
    if constexpr (Format == TexelFormat::srgb_bytes) left = decoder(left), right = decoder(right);
  }
  sum = add_products(right, hn::Broadcast<Lane>(tap.right), add_products(left, hn::Broadcast<Lane>(tap.left), sum));
}

/// `counts` says how many of `taps` each vector of footprints has.
template <TexelFormat Format>
HWY_NOINLINE void sum_taps(const Mipmap& mipmap, const Tap* tap, std::span<const int> counts, Texels& out) {
  constexpr float kUnit = 1.0 / kWholeWeight / (Format == TexelFormat::bytes ? 255 : kFullWord);
  const std::uint8_t* const upper_row = mipmap.texels();
  const std::uint8_t* lower_row = upper_row + std::size_t{Format == TexelFormat::words ? 8 : 4} * mipmap.stride();
  asm("" : "+r"(lower_row));  // Or the compiler adds the stride to every index.
  const SrgbDecoder decoder(2);
  const F color_unit = splat(kUnit * mipmap.color_range());
  int i = 0;
  for (const int count : counts) {
    I a = splat_int(0), b = a, c = a, d = a;
    for (const Tap* const end = tap + count; tap != end; ++tap) {
      add_tap<Format, 0>(upper_row, lower_row, *tap, decoder, a);
      add_tap<Format, 1>(upper_row, lower_row, *tap, decoder, b);
      add_tap<Format, 2>(upper_row, lower_row, *tap, decoder, c);
      add_tap<Format, 3>(upper_row, lower_row, *tap, decoder, d);
    }
    const F4 sum = transpose(to_float(a), to_float(b), to_float(c), to_float(d));
    store(sum.x * color_unit, &out.r[i]), store(sum.y * color_unit, &out.g[i]), store(sum.z * color_unit, &out.b[i]);
    // Rounding must not keep an opaque texel's alpha from being exactly 1.
    store(hn::Min(sum.w * splat(kUnit * (1 + 0x1p-22F)), splat(1)), &out.a[i]);
    i += kLanes;
  }
}

}  // namespace

void sample_vectors(std::span<const Mipmap* const> mipmaps, Filter filter, const Footprints& in, int count,
                    Texels* out) {
  static const Patterns patterns;
  const Mipmap& first = *mipmaps.front();
  float single_tap_squared = widest_single_tap_squared(first);
  for (const Mipmap* mipmap : mipmaps)
    single_tap_squared = std::min(single_tap_squared, widest_single_tap_squared(*mipmap));
  if (filter.quick) single_tap_squared = std::max(single_tap_squared, kQuick.negligible);

  std::array<Plan, kMostVectors> plans;
  std::array<int, kMostVectors> all_counts;
  const std::span counts(all_counts.data(), (count + kLanes - 1) / kLanes);
  for (int n = 0; n < std::ssize(counts); ++n)
    counts[n] = plan_taps(first, filter, single_tap_squared, in, n * kLanes, count, plans[n]);

  std::array<Tap, std::size_t{kMostVectors} * kMostTaps> taps;
  for (int n = 0, placed = 0; n < std::ssize(counts); placed += counts[n++]) {
    place_taps(first, patterns, plans[n], counts[n], &taps[placed]);
    for (const Mipmap* mipmap : mipmaps) prefetch_taps(*mipmap, taps[placed]);
  }

  for (const Mipmap* mipmap : mipmaps) {
    using enum TexelFormat;
    const TexelFormat format = mipmap->format();
    const auto sum = format == words ? sum_taps<words> : format == bytes ? sum_taps<bytes> : sum_taps<srgb_bytes>;
    sum(*mipmap, taps.data(), counts, *out++);
  }
}

}  // namespace sheer::texture::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::texture {

HWY_EXPORT(sample_vectors);

int level_for(double texels_per_pixel, Filter filter) {
  return std::ilogb(std::min(1 + texels_per_pixel * texels_per_pixel * level_bias(filter) / 3, 1e18)) / 2;
}

bool have_same_taps(const Mipmap& a, const Mipmap& b) {
  const auto shape = [](const Mipmap& mipmap) {
    const MipmapOptions& options = mipmap.options();
    return std::tuple(mipmap.levels()[0].width, mipmap.levels()[0].height, options.halvings, options.wrap_u,
                      options.wrap_v);
  };
  return shape(a) == shape(b);
}

void sample(std::span<const Mipmap* const> mipmaps, Filter filter, const Footprints& footprints, int count,
            Texels* out) {
  HWY_DYNAMIC_DISPATCH(sample_vectors)(mipmaps, filter, footprints, count, out);
}

}  // namespace sheer::texture
#endif
