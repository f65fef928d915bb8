// Sets up a block of triangles a vector at a time, and finds the pixels and samples that each covers.
#if defined(SHEER_RASTER_TRIANGLE_BLOCK_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_RASTER_TRIANGLE_BLOCK_INL_H
#undef SHEER_RASTER_TRIANGLE_BLOCK_INL_H
#else
#define SHEER_RASTER_TRIANGLE_BLOCK_INL_H
#endif

#include "renderer/raster/coverage-inl.h"
#include "renderer/raster/triangle_block.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::raster::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

// A corner may lie far outside the picture, so edges and planes are found in doubles.
inline constexpr hn::CappedTag<double, TriangleBlock::kSize> kDoubles;
inline constexpr hn::Rebind<float, decltype(kDoubles)> kFloats;
inline constexpr hn::Rebind<std::int32_t, decltype(kDoubles)> kInts;
using Doubles = hn::Vec<decltype(kDoubles)>;
using Floats = hn::Vec<decltype(kFloats)>;

HWY_INLINE Doubles doubles(double value) { return hn::Set(kDoubles, value); }
HWY_INLINE Floats floats(float value) { return hn::Set(kFloats, value); }
HWY_INLINE Floats keep(Doubles value, float* to) {
  const Floats rounded = hn::DemoteTo(kFloats, value);
  hn::Store(rounded, kFloats, to);
  return rounded;
}

/// An edge's numbers do not depend on which of its two triangles has it, so those neither leak nor overlap.
HWY_INLINE void set_up_edges(Doubles from_x, Doubles from_y, Doubles to_x, Doubles to_y, Doubles area, int i,
                             TriangleBlock::Edges& out) {
  constexpr double kLevelSlope = -0x1p20;
  constexpr float kHalfPixel = 0.5F + 1.0F / 1024;  // with a margin for rounding
  const Doubles step_x = to_x - from_x, step_y = to_y - from_y, zero = doubles(0);
  const auto is_level = step_y == zero;
  const Doubles upper_x = hn::IfThenElse(step_y > zero, from_x, to_x), upper_y = hn::Min(from_y, to_y);
  const Doubles exact_slope = hn::IfThenElse(is_level, doubles(kLevelSlope), step_x / step_y);
  // The anchor is the upper corner, where the crossing is then exact, unless that is above the tile.
  const Doubles anchor_y = hn::IfThenElse(is_level, upper_y, hn::Max(upper_y, zero));
  const Floats x = keep(hn::IfThenZeroElse(is_level, upper_x + (anchor_y - upper_y) * exact_slope), &out.x[i]);
  const Floats y = keep(anchor_y, &out.y[i]), slope = keep(exact_slope, &out.dx_dy[i]);
  keep(upper_y, &out.top[i]), keep(hn::Max(from_y, to_y), &out.bottom[i]);

  // This is negative if the triangle lies to the right of the edge, or below a level one.
  const Floats side = hn::DemoteTo(kFloats, hn::IfThenElse(is_level, hn::Neg(step_x), step_y) * area);
  const auto lies_after = hn::BroadcastSignBit(hn::BitCast(kInts, side));
  hn::Store(hn::CopySign(hn::MulAdd(hn::Abs(slope), floats(kHalfPixel), floats(kHalfPixel)), side), kFloats,
            &out.reach[i]);
  hn::Store(lies_after, kInts, &out.pixel_flip[i]);

  const Floats per_row = hn::NegMulAdd(slope, floats(1.0F / 16), floats(kTurn / 16));
  const Floats exact = hn::MulAdd(slope, floats(kTurn / 16), floats(1.0F / 16));
  const Floats scale = floats(-1) / (exact + hn::CopySign(per_row * floats(0x1p-24F), exact));
  const Floats at_first = hn::MulAdd(y - floats(sample_y(0, 0)), slope, floats(sample_x(0, 0)) - x);
  hn::Store(scale, kFloats, &out.count.dx[i]), hn::Store(hn::Neg(slope * scale), kFloats, &out.count.dy[i]);
  hn::Store(hn::MulAdd(at_first, scale, floats(0.5F)), kFloats, &out.count.origin[i]);
  hn::Store(per_row * scale, kFloats, &out.count_per_row[i]);
  hn::Store(hn::BroadcastSignBit(hn::BitCast(kInts, exact)) ^ lies_after, kInts, &out.sample_flip[i]);
}

/// Gives the block's first `count` triangles what `Binner::set_up` would, if none of them is a piece of a clipped one.
HWY_INLINE void set_up_block(TriangleBlock& block, int count, int tile_x, int tile_y, bool is_orthographic) {
  struct Linear {
    Doubles dx, dy, origin;
  };
  for (int i = 0; i < count; i += static_cast<int>(hn::MaxLanes(kDoubles))) {
    const auto pixels = [&](const TriangleBlock::Each<std::int32_t>& subpixels, int tile) HWY_ATTR {
      return hn::MulSub(hn::PromoteTo(kDoubles, hn::Load(kInts, &subpixels[i])), doubles(1 / kSubpixels),
                        doubles(tile * kTileSide));
    };
    const auto depth = [&](int corner)
                           HWY_ATTR { return hn::PromoteTo(kDoubles, hn::Load(kFloats, &block.depth[corner][i])); };
    const Doubles x0 = pixels(block.x[0], tile_x), x1 = pixels(block.x[1], tile_x), x2 = pixels(block.x[2], tile_x);
    const Doubles y0 = pixels(block.y[0], tile_y), y1 = pixels(block.y[1], tile_y), y2 = pixels(block.y[2], tile_y);
    const Doubles area = (x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0);
    set_up_edges(x0, y0, x1, y1, area, i, block.edges[0]);
    set_up_edges(x1, y1, x2, y2, area, i, block.edges[1]);
    set_up_edges(x2, y2, x0, y0, area, i, block.edges[2]);
    const auto extent = [](Doubles a, Doubles b, Doubles c)
                            HWY_ATTR { return hn::Max(a, hn::Max(b, c)) - hn::Min(a, hn::Min(b, c)); };
    const Floats length = hn::DemoteTo(kFloats, hn::Max(extent(x0, x1, x2), extent(y0, y1, y2)));
    hn::Store(hn::Abs(keep(area, &block.area[i])) / length, kFloats, &block.width[i]);

    // The weights of corners 1 and 2 on the screen.
    const Doubles scale = doubles(1) / area;
    const auto through_first = [&](Doubles dx, Doubles dy) HWY_ATTR {
      return Linear{dx, dy, hn::Neg(hn::MulAdd(dx, x0, dy * y0))};
    };
    const Linear of1 = through_first((y2 - y0) * scale, (x0 - x2) * scale),
                 of2 = through_first((y0 - y1) * scale, (x1 - x0) * scale);
    const auto keep_scaled = [&](const Linear& plane, Doubles factor, TriangleBlock::Planes& to) HWY_ATTR {
      keep(plane.dx * factor, &to.dx[i]), keep(plane.dy * factor, &to.dy[i]),
          keep(plane.origin * factor, &to.origin[i]);
    };
    const Doubles z0 = depth(0), z1 = depth(1), z2 = depth(2), nearest = hn::Max(z0, hn::Max(z1, z2));
    const Linear plane{hn::MulAdd(z1 - z0, of1.dx, (z2 - z0) * of2.dx), hn::MulAdd(z1 - z0, of1.dy, (z2 - z0) * of2.dy),
                       hn::MulAdd(z1 - z0, of1.origin, hn::MulAdd(z2 - z0, of2.origin, z0))};
    keep_scaled(plane, doubles(1), block.inverse_depth);
    keep(nearest, &block.nearest[i]), keep(hn::Min(z0, hn::Min(z1, z2)), &block.farthest[i]);
    // These are scaled to about 1, so that shading can square them whatever the scene's unit.
    const Doubles unit = doubles(1) / nearest;
    keep_scaled(is_orthographic ? Linear{doubles(0), doubles(0), nearest} : plane, unit, block.denominator);
    keep_scaled(of1, is_orthographic ? doubles(1) : z1 * unit, block.weight1);
    keep_scaled(of2, is_orthographic ? doubles(1) : z2 * unit, block.weight2);
  }
}

/// One triangle of a block that is set up.
class BlockTriangle {
 public:
  HWY_INLINE BlockTriangle(const TriangleBlock& block, int i) : block_(block), i_(i) {}

  /// The pixels whose centres it holds. A centre on a shared edge belongs to one triangle, as in `points_inside`.
  HWY_INLINE Bits centres() const {
    Bits inside = no_bits();
#pragma GCC unroll 3
    for (const TriangleBlock::Edges& edge : block_.edges) {
      PerRow<WideTag> counts = row_numbers();
      for (Wide& rows : counts.vectors) {
        const Wide y = rows + wide(0.5F);
        const Wide x = hn::MulAdd(y - wide(edge.y[i_]), wide(edge.dx_dy[i_]), wide(edge.x[i_])) - wide(0.5F);
        rows = hn::IfThenElseZero(hn::And(y >= wide(edge.top[i_]), y < wide(edge.bottom[i_])), hn::Ceil(x));
      }
      inside = inside ^ first_columns(counts);
    }
    return inside;
  }

  /// The pixels that reach the inner side of all its edges. With its bounds, those are the ones that it may touch.
  HWY_INLINE Bits reached() const { return inner_side(0, 1) & inner_side(1, 1) & inner_side(2, 1); }

  /// The pixels that lie wholly on the inner side of one edge.
  HWY_INLINE Bits within(int edge) const { return inner_side(edge, -1); }

  HWY_INLINE SampledShape<3> sampled() const {
    SampledShape<3> shape;
#pragma GCC unroll 3
    for (int e = 0; e < 3; ++e) {
      const TriangleBlock::Edges& edge = block_.edges[e];
      shape.sides[e].count = edge.count[i_], shape.sides[e].count_per_row = edge.count_per_row[i_];
      shape.sides[e].flip = static_cast<std::uint16_t>(edge.sample_flip[i_]);
    }
    return shape;
  }

  HWY_INLINE void copy_planes(TileTriangle& out) const {
    out.interpolants.denominator = block_.denominator[i_];
    out.interpolants.weight1 = block_.weight1[i_], out.interpolants.weight2 = block_.weight2[i_];
    out.inverse_depth = block_.inverse_depth[i_];
    out.nearest = block_.nearest[i_], out.farthest = block_.farthest[i_];
  }

  HWY_INLINE void copy_edges(TileTriangle& out) const {
#pragma GCC unroll 3
    for (int e = 0; e < 3; ++e) {
      const TriangleBlock::Edges& edge = block_.edges[e];
      out.edges[e] = {edge.x[i_], edge.y[i_], edge.dx_dy[i_], edge.top[i_], edge.bottom[i_], edge.pixel_flip[i_] != 0};
    }
  }

 private:
  HWY_INLINE Bits inner_side(int number, float outwards) const {
    const TriangleBlock::Edges& edge = block_.edges[number];
    PerRow<WideTag> counts = row_numbers();
    for (Wide& rows : counts.vectors) {
      const Wide x = hn::MulAdd(rows + wide(0.5F) - wide(edge.y[i_]), wide(edge.dx_dy[i_]), wide(edge.x[i_]));
      rows = outwards > 0 ? x + wide(edge.reach[i_]) : x - wide(edge.reach[i_]);
    }
    Bits flip;
    for (Rows& part : flip.parts) part = hn::BitCast(RowTag(), splat_int(edge.pixel_flip[i_]));
    return first_columns(counts) ^ flip;
  }

  const TriangleBlock& block_;
  int i_;
};

}  // namespace sheer::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
