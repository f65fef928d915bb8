// A footprint is covered by a grid of bilinear taps of one level. The grid lies along the footprint's principal axes,
// and is spaced so that the taps and the level's own blur together have the variance of the box, along each axis.
// Lengths here are those of a box with that variance, in full-size texels; their squares add up as variances do.
#include "renderer/texture/sample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/texture/sample.cpp"
#include <hwy/foreach_target.h>

#include "renderer/texture/taps-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::texture::HWY_NAMESPACE {
namespace {

struct Budget {
  float
      level_bias;  // scales the squared minor axis that chooses the level: above 1, a level may blur a little too much
  float tap_spacing;  // the widest, in the level's texels
  float most_along, most_across;
};
constexpr Budget kFine{1.3F, 1.4F, 8, 2}, kQuick{2.5F, 2, 4, 1};

struct Ellipse {
  F major_squared, minor_squared;
  F axis_x, axis_y;  // the major axis, of length 1
};

HWY_INLINE Ellipse principal_axes(F ax, F ay, F bx, F by) {
  constexpr float kLongestSquared = 1e12F;
  const F xx = at_most(hn::MulAdd(ax, ax, bx * bx), splat(kLongestSquared));
  const F yy = at_most(hn::MulAdd(ay, ay, by * by), splat(kLongestSquared));
  const F xy = clamp(hn::MulAdd(ax, ay, bx * by), -kLongestSquared, kLongestSquared);
  // A round footprint has no axes: the small bias keeps rounding from choosing them.
  const F middle = (xx + yy) * splat(0.5F), half_gap = hn::MulAdd(middle, splat(0.002F), (xx - yy) * splat(0.5F));
  const F radius = hn::Sqrt(hn::MulAdd(half_gap, half_gap, xy * xy));
  const F lead = radius + hn::Abs(half_gap) + splat(1e-12F);
  const F unit = splat(1) / hn::Sqrt(hn::MulAdd(lead, lead, xy * xy));
  const M wide = half_gap >= splat(0);
  return {middle + radius, hn::Max(middle - radius, splat(0)), hn::IfThenElse(wide, lead, xy) * unit,
          hn::IfThenElse(wide, xy, lead) * unit};
}

/// Taps along one axis.
struct Row {
  F count;
  F step_u, step_v;
};

struct Grid {
  I level;
  Row along, across;
};

/// `length_squared` is what the level leaves for the taps to cover. (u, v) is one texel along the axis.
HWY_INLINE Row spread(F length_squared, F negligible, F per_spacing, float most, F u, F v) {
  const M several = length_squared > negligible;
  const F length = hn::Sqrt(hn::IfThenElseZero(several, length_squared));
  const F wanted = hn::IfThenElse(several, hn::Max(hn::Ceil(length * per_spacing), splat(2)), splat(1));
  const F count = hn::Min(wanted, splat(most));
  const F step = length / hn::Sqrt(hn::Max(hn::MulSub(count, count, splat(1)), splat(1)));
  return {count, step * u, step * v};
}

/// A tap of level n blurs as one of level 0 does after a box whose squared length is 3 * (4^n - 1).
HWY_INLINE Grid plan(const Ellipse& ellipse, const Mipmap& mipmap, const Budget& budget, float single_tap_squared) {
  const float longest_row = budget.most_along * budget.tap_spacing;
  const F by_minor = hn::MulAdd(ellipse.minor_squared, splat(budget.level_bias / 3), splat(1));
  const F by_major = ellipse.major_squared * splat(2 / (longest_row * longest_row));
  const I exponent = hn::ShiftRight<23>(bits_of(hn::Max(by_minor, by_major))) - splat_int(127);
  const I level = hn::Min(hn::ShiftRight<1>(exponent), splat_int(static_cast<int>(mipmap.levels().size()) - 1));
  const F texel = hn::BitCast(kF, hn::ShiftLeft<23>(level + splat_int(127))), area = texel * texel;
  const F blur = hn::MulSub(area, splat(3), splat(3));
  const F negligible = hn::Max(area * splat(budget.most_across > 1 ? 0.25F : 2.0F), splat(single_tap_squared));
  const F per_spacing = splat(1 / budget.tap_spacing) / texel;
  const F per_u = splat(1 / static_cast<float>(mipmap.levels()[0].width));
  const F per_v = splat(1 / static_cast<float>(mipmap.levels()[0].height));
  return {level,
          spread(ellipse.major_squared - blur, negligible, per_spacing, budget.most_along, ellipse.axis_x * per_u,
                 ellipse.axis_y * per_v),
          spread(ellipse.minor_squared - blur, negligible, per_spacing, budget.most_across,
                 hn::Neg(ellipse.axis_y) * per_u, ellipse.axis_x * per_v)};
}

/// Moves a coordinate so that one bilinear tap there is the mean of square texels over a box of that width.
HWY_INLINE F sharpen(F coordinate, F size, F width_squared) {
  const F position = coordinate * size, edge = hn::Round(position);
  const F across = (position - edge) / hn::Sqrt(hn::Max(width_squared, splat(1e-12F)));
  return (edge + clamp(across, -0.5F, 0.5F)) / size;
}

HWY_INLINE I wrap_line(I line, int size, Wrap wrap) {
  const I last = splat_int(size - 1), zero = splat_int(0);
  if (wrap != Wrap::repeat) return hn::Min(hn::Max(line, zero), last);
  return hn::IfThenElse(line < zero, last, hn::IfThenZeroElse(line > last, line));
}

template <bool Decodes>
HWY_INLINE F4 add_byte_texel(I packed, bool weighted, F weight, const F4& sum) {
  const F4 texel = unpack8(packed);
  const F3 color = Decodes ? linear_from_srgb(xyz(texel)) : xyz(texel);
  return join(mul_add(color, weighted ? weight * texel.w : weight, xyz(sum)), hn::MulAdd(texel.w, weight, sum.w));
}

/// Adds a tap of the 8-bit source, which has no border, from 0 to 1.
template <bool Decodes>
HWY_INLINE F4 add_borrowed_tap(const Mipmap& mipmap, Between x, Between y, F weight, F4 sum) {
  const Recipe& recipe = mipmap.recipe();
  const int width = mipmap.levels()[0].width, height = mipmap.levels()[0].height;
  const auto* texels = reinterpret_cast<const std::int32_t*>(mipmap.borrowed_level());
  const I left = x.line - splat_int(1);
  const bool inside = hn::AllTrue(kI, hn::And(x.line > splat_int(0), x.line < splat_int(width - 2)));
  const F down = weight * y.fraction;
  for (int row = 0; row < 2; ++row) {
    const I start = wrap_line(y.line + splat_int(row - 1), height, recipe.wrap_v) * splat_int(width);
    I first, second;
    if (HWY_LIKELY(inside)) {
      const F4 four = load_records<4>(texels, spill(start + left).at.data());
      first = bits_of(four.x), second = bits_of(four.y);
    } else {
      first = hn::GatherIndex(kI, texels, start + wrap_line(left, width, recipe.wrap_u));
      second = hn::GatherIndex(kI, texels, start + wrap_line(x.line, width, recipe.wrap_u));
    }
    const F share = row == 0 ? weight - down : down;
    const bool weighted = recipe.weighting != Weighting::equal;
    sum = add_byte_texel<Decodes>(first, weighted, hn::NegMulAdd(share, x.fraction, share), sum);
    sum = add_byte_texel<Decodes>(second, weighted, share * x.fraction, sum);
  }
  return sum;
}

enum class Layout { one_color, stored, borrowed, borrowed_srgb };

/// The sum of the grid's taps in the lanes of `active`, and 0 in the others.
template <Layout Kind>
HWY_NOINLINE F4 sum_grid(const Mipmap& mipmap, const Levels& levels, const Grid& grid, F u, F v, M active) {
  const Row &along = grid.along, &across = grid.across;
  const F share = hn::IfThenElseZero(active, splat(1) / (along.count * across.count));
  const F first_along = (splat(1) - along.count) * splat(0.5F), first_across = (splat(1) - across.count) * splat(0.5F);
  u = hn::MulAdd(first_along, along.step_u, hn::MulAdd(first_across, across.step_u, u));
  v = hn::MulAdd(first_along, along.step_v, hn::MulAdd(first_across, across.step_v, v));
  F4 sum = zero4();
  for (F j = splat(0);; j = j + splat(1)) {
    const F count = hn::IfThenElseZero(hn::And(active, j < across.count), along.count);
    if (!any(count > splat(0))) return sum;
    const F row_u = hn::MulAdd(j, across.step_u, u), row_v = hn::MulAdd(j, across.step_v, v);
    for (F i = splat(0); any(i < count); i = i + splat(1)) {
      const F weight = hn::IfThenElseZero(i < count, share);
      const Between x = place(hn::MulAdd(i, along.step_u, row_u), levels.width, mipmap.recipe().wrap_u);
      const Between y = place(hn::MulAdd(i, along.step_v, row_v), levels.height, mipmap.recipe().wrap_v);
      if constexpr (Kind == Layout::one_color) {
        sum.w = hn::MulAdd(tap_fourth(mipmap.stored(), levels, x, y), weight, sum.w);
      } else if constexpr (Kind == Layout::stored) {
        sum = add_stored_tap(mipmap.stored(), levels, x, y, weight, sum);
      } else {
        sum = add_borrowed_tap<Kind == Layout::borrowed_srgb>(mipmap, x, y, weight, sum);
      }
    }
  }
}

HWY_INLINE Levels load_levels(const Mipmap& mipmap, I level) {
  const int first = hn::GetLane(level);
  if (hn::AllTrue(kI, level == splat_int(first))) return same_level(mipmap.levels()[first]);
  const F4 fields = load_records<sizeof(Mipmap::Level)>(mipmap.levels().data(), spill(level).at.data());
  return {to_float(bits_of(fields.x)), to_float(bits_of(fields.y)), bits_of(fields.z), bits_of(fields.w)};
}

HWY_INLINE F4 filter_grid(const Mipmap& mipmap, const Grid& grid, F u, F v) {
  const M everywhere = hn::FirstN(kF, kLanes);
  if (mipmap.one_color()) {
    const F fourth = sum_grid<Layout::one_color>(mipmap, load_levels(mipmap, grid.level), grid, u, v, everywhere).w *
                     splat(1 / kFull16);
    const F3 color = splat(glm::vec3(mipmap.mean()));
    return join(mipmap.recipe().weighting == Weighting::equal ? color : color * fourth, fourth);
  }
  const int first_stored = mipmap.borrowed_level() != nullptr ? 1 : 0;
  const M borrowed = hn::RebindMask(kF, grid.level < splat_int(first_stored));
  F4 sum = zero4();
  if (any(borrowed)) {
    const Levels full = same_level(mipmap.levels()[0]);
    sum = mipmap.recipe().encoding == Encoding::linear
              ? sum_grid<Layout::borrowed_srgb>(mipmap, full, grid, u, v, borrowed)
              : sum_grid<Layout::borrowed>(mipmap, full, grid, u, v, borrowed);
    if (every(borrowed)) return sum;
  }
  const Levels levels = load_levels(mipmap, hn::Max(grid.level, splat_int(first_stored)));
  const F4 stored = sum_grid<Layout::stored>(mipmap, levels, grid, u, v, hn::Not(borrowed));
  return join(mul_add(xyz(stored), splat(mipmap.color_range() / kFull16), xyz(sum)),
              hn::MulAdd(stored.w, splat(1 / kFull16), sum.w));
}

}  // namespace

void sample_vectors(const Mipmap& mipmap, Filter filter, const Footprints& in, int count, Texels& out) {
  const Levels full = same_level(mipmap.levels()[0]);
  const Budget& budget = filter.quick ? kQuick : kFine;
  const float single_tap_squared = std::max(widest_single_tap_squared(mipmap), filter.quick ? 2.0F : 0.0F);
  const Row one_tap{splat(1), splat(0), splat(0)};
  for (int i = 0; i < count; i += kLanes) {
    F u = load(&in.u[i]), v = load(&in.v[i]);
    F ax = load(&in.du_dx[i]) * full.width, ay = load(&in.dv_dx[i]) * full.height;
    F bx = load(&in.du_dy[i]) * full.width, by = load(&in.dv_dy[i]) * full.height;
    const F xx = hn::MulAdd(ax, ax, bx * bx), yy = hn::MulAdd(ay, ay, by * by);
    // A bound on the major axis.
    M single = hn::Max(xx, yy) + hn::Abs(hn::MulAdd(ax, ay, bx * by)) <= splat(single_tap_squared);
    if (filter.nearest) {
      const M magnified = hn::Max(xx, yy) <= splat(1.001F);
      u = hn::IfThenElse(magnified, sharpen(u, full.width, xx), u);
      v = hn::IfThenElse(magnified, sharpen(v, full.height, yy), v);
      single = hn::Or(single, magnified);
    }
    Grid grid{splat_int(0), one_tap, one_tap};
    if (!every(single)) {
      ax = hn::IfThenZeroElse(single, ax), ay = hn::IfThenZeroElse(single, ay);
      bx = hn::IfThenZeroElse(single, bx), by = hn::IfThenZeroElse(single, by);
      grid = plan(principal_axes(ax, ay, bx, by), mipmap, budget, single_tap_squared);
    }
    const F4 texel = filter_grid(mipmap, grid, u, v);
    store(texel.x, &out.r[i]), store(texel.y, &out.g[i]), store(texel.z, &out.b[i]), store(texel.w, &out.a[i]);
  }
}

}  // namespace sheer::texture::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::texture {

HWY_EXPORT(sample_vectors);

void sample(const Mipmap& mipmap, Filter filter, const Footprints& footprints, int count, Texels& out) {
  HWY_DYNAMIC_DISPATCH(sample_vectors)(mipmap, filter, footprints, count, out);
}

}  // namespace sheer::texture
#endif
