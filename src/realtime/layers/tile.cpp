#include "realtime/layers/tile.h"

#include "realtime/layers/blend_terms.h"
#include "realtime/layers/plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "realtime/layers/tile.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/cache_control.h>

#include "realtime/layers/sources-inl.h"
#include "realtime/layers/sprite-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::layers::HWY_NAMESPACE {
namespace {

/// `normal` and `add`, which are most layers.
struct UnderBlend {
  template <class Source>
  HWY_INLINE Rgba operator()(const Source& source, int x, Wide coverage, Wide row_scale, const Rgba& dst) const {
    const Wide one = wide(1);
    const Rgba src = source.at(x, (one - dst.a) * (coverage * row_scale));
    return {dst.r + src.r, dst.g + src.g, dst.b + src.b, hn::Min(dst.a + src.a, one)};
  }
};

class AnyBlend {
 public:
  explicit AnyBlend(const Draw& draw)
      : color_(terms_of(draw.blend, BlendedChannels::color)),
        alpha_(terms_of(draw.blend, BlendedChannels::alpha)),
        straight_(draw.straight_output) {}

  template <class Source>
  HWY_INLINE Rgba operator()(const Source& source, int x, Wide coverage, Wide row_scale, const Rgba& dst) const {
    const Wide zero = hn::Zero(kWide), one = wide(1);
    Rgba src = source.at(x, coverage * row_scale);
    if (straight_) {
      const Wide scale = hn::IfThenElseZero(src.a > wide(1e-30F), one / src.a);
      src = {src.r * scale, src.g * scale, src.b * scale, src.a};
    }
    const auto covered = coverage > zero;
    return {hn::IfThenElse(covered, blend(color_, 0, src.r, dst.r, src.a, dst.a), dst.r),
            hn::IfThenElse(covered, blend(color_, 1, src.g, dst.g, src.a, dst.a), dst.g),
            hn::IfThenElse(covered, blend(color_, 2, src.b, dst.b, src.a, dst.a), dst.b),
            hn::IfThenElse(covered, hn::Clamp(blend(alpha_, 3, src.a, dst.a, src.a, dst.a), zero, one), dst.a)};
  }

 private:
  static HWY_INLINE Wide factor(const BlendTerms& terms, int channel, Wide src, Wide dst, Wide src_alpha,
                                Wide dst_alpha) {
    Wide sum = wide(terms.saturate) * hn::Min(src_alpha, wide(1) - dst_alpha);
    sum = hn::MulAdd(wide(terms.src_alpha), src_alpha, hn::MulAdd(wide(terms.dst_alpha), dst_alpha, sum));
    sum += wide(terms.constant[channel]);
    return hn::MulAdd(wide(terms.src_color), src, hn::MulAdd(wide(terms.dst_color), dst, sum));
  }

  static HWY_INLINE Wide blend(const EquationTerms& terms, int channel, Wide src, Wide dst, Wide src_alpha,
                               Wide dst_alpha) {
    const Wide sum = hn::MulAdd(src, factor(terms.src, channel, src, dst, src_alpha, dst_alpha),
                                dst * factor(terms.dst, channel, src, dst, src_alpha, dst_alpha));
    if (terms.op == scene::BlendOp::min) return hn::Min(src, dst);
    return terms.op == scene::BlendOp::max ? hn::Max(src, dst) : sum;
  }

  EquationTerms color_, alpha_;
  bool straight_;
};

template <class Source, class Blend>
HWY_NOINLINE int draw_rows(const Draw& draw, PremulRgba color, const Blend blend, Tile& tile) {
  tile.coverage.cover(draw, tile.box);
  Source source(draw, tile, color);
  const bool hidden_by_opaque = draw.hidden_by_opaque;
  const Span rows = tile.coverage.rows();
  int blended = 0;
  for (int y = rows.begin; y < rows.end; ++y) {
    const Coverage::Row coverage = tile.coverage.row(y);
    Tile::Row& row = tile.rows[y];
    Span span = coverage.span;
    if (span.begin >= span.end) continue;
    span = {span.begin & -kWideLanes, (span.end + kWideLanes - 1) & -kWideLanes};
    if (hidden_by_opaque) {
      while (span.begin < span.end && is_opaque(row, span.begin)) span.begin += kWideLanes;
      if (span.begin == span.end) continue;
      while (is_opaque(row, span.end - kWideLanes)) span.end -= kWideLanes;
    }
    source.start_row(y, span);
    const Wide scale = wide(coverage.scale);
    for (int x = span.begin; x < span.end; x += kWideLanes) {
      store(blend(source, x, hn::Load(kWide, coverage.values + x), scale, load(row, x)), row, x);
    }
    blended += span.end - span.begin;
  }
  return blended;
}

template <class Source>
int draw_from(const Draw& draw, Tile& tile) {
  const scene::BlendState& blend = draw.blend;
  if (draw.straight_output || blend.color != kUnder || (blend.alpha != kUnder && blend.alpha != kKeep)) {
    return draw_rows<Source>(draw, draw.color, AnyBlend(draw), tile);
  }
  const PremulRgba color{draw.color.r, draw.color.g, draw.color.b, blend.alpha == kKeep ? 0 : draw.color.a};
  if constexpr (std::is_same_v<Source, PackedSource>) {
    const bool grey = color.r == color.g && color.g == color.b && color.r > 1e-6F;
    return grey ? draw_sprite<true>(draw, color, tile) : draw_sprite<false>(draw, color, tile);
  } else {
    return draw_rows<Source>(draw, color, UnderBlend(), tile);
  }
}

/// A crowd's draws do not fit in the cache.
HWY_INLINE void prefetch(const Draw& draw) {
  for (std::size_t byte = 0; byte < sizeof(Draw); byte += 64)
    hwy::Prefetch(reinterpret_cast<const char*>(&draw) + byte);
}

/// What lies outside the picture starts opaque, so that it never keeps a tile from being hidden.
void close_outside(Tile& tile) {
  for (int y = 0; y < tile.box.height(); ++y) {
    std::fill(tile.rows[y][3] + tile.box.width(), tile.rows[y][3] + kTileWidth, 1);
  }
}

/// Counts on from `known` opaque rows to the first that is not.
int count_opaque(const Tile& tile, int known) {
  while (known < tile.box.height() && is_opaque(tile.rows[known])) ++known;
  return known;
}

/// Past the cache: the picture is far larger than it, and is not read again here. The tile is cleared on the way,
/// which costs nothing while the stores wait for the memory.
void move_out(Tile& tile, Image& out) {
  const hn::FixedTag<float, 4> pixel;
  const int width = tile.box.width();
  for (int y = 0; y < tile.box.height(); ++y) {
    PremulRgba* row = &out.at(tile.box.left, tile.box.top + y);
    const bool aligned = reinterpret_cast<std::uintptr_t>(row) % sizeof(Wide) == 0;
    for (int x = 0; x < kTileWidth; x += kWideLanes) {
      alignas(64) float samples[4 * kWideLanes];
      const Rgba pixels = load(tile.rows[y], x);
      hn::StoreInterleaved4(pixels.r, pixels.g, pixels.b, pixels.a, kWide, samples);
      store({hn::Zero(kWide), hn::Zero(kWide), hn::Zero(kWide), hn::Zero(kWide)}, tile.rows[y], x);
      if (aligned && x + kWideLanes <= width) {
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i)
          hn::Stream(hn::Load(kWide, samples + i * kWideLanes), kWide, &row[x + i * kWideLanes / 4].r);
        continue;
      }
      for (int i = 0; i < std::min(kWideLanes, width - x); ++i)
        hn::Stream(hn::Load(pixel, samples + 4 * i), pixel, &row[x + i].r);
    }
  }
}

}  // namespace

std::uint64_t compose_tile_lanes(std::span<const Draw* const> draws, Tile& tile, Image& out) {
  close_outside(tile);
  std::uint64_t blended = 0;
  int opaque = 0;
  for (std::size_t i = 0; i < draws.size(); ++i) {
    if (i + 2 < draws.size()) prefetch(*draws[i + 2]);
    const Draw* draw = draws[i];
    if (draw->hidden_by_opaque && opaque == tile.box.height()) continue;
    if (i + 1 < draws.size() && draws[i + 1]->packed != nullptr) prefetch_sprite(*draws[i + 1], tile.box);
    blended += draw->packed != nullptr ? draw_from<PackedSource>(*draw, tile)
               : draw->image           ? draw_from<FilteredSource>(*draw, tile)
                                       : draw_from<SolidSource>(*draw, tile);
    // Any other draw, such as `erase`, may have opened the tile again.
    opaque = count_opaque(tile, draw->hidden_by_opaque ? opaque : 0);
  }
  move_out(tile, out);
  return blended;
}

}  // namespace sheer::layers::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::layers {

HWY_EXPORT(compose_tile_lanes);

std::uint64_t compose_tile(std::span<const Draw* const> draws, Tile& tile, Image& out) {
  return HWY_DYNAMIC_DISPATCH(compose_tile_lanes)(draws, tile, out);
}

}  // namespace sheer::layers
#endif
