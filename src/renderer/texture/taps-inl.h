// Single bilinear taps of a mipmap.
#if defined(SHEER_TEXTURE_TAPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_TEXTURE_TAPS_INL_H
#undef SHEER_TEXTURE_TAPS_INL_H
#else
#define SHEER_TEXTURE_TAPS_INL_H
#endif

#include <algorithm>

#include "renderer/texture/texels-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::texture::HWY_NAMESPACE {

/// The square of the widest box, in full-size texels, for which the tap at its centre may stand: one of half a texel,
/// or one whose mean cannot be further than 3/255 from that tap, at the texture's very worst texel.
inline float widest_single_tap_squared(const Mipmap& mipmap) {
  constexpr float kWorstError = 3 / 255.0F;
  return std::clamp(12 * kWorstError / std::max(mipmap.curvature(), 1e-6F), 0.25F, 6.0F);
}

/// `Mipmap::Level`, for each lane.
struct Levels {
  F width, height;
  I first, stride;
};

HWY_INLINE Levels same_level(const Mipmap::Level& level) {
  return {splat(static_cast<float>(level.width)), splat(static_cast<float>(level.height)), splat_int(level.first),
          splat_int(level.stride)};
}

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
  // Half a texel short of the position, so that rounding finds the line before it.
  const F short_of = hn::Min(at_least(coordinate * size, splat(-0.5F)), size + splat(0.5F));
  return {nearest_int(short_of), short_of + splat(0.5F) - nearest_whole(short_of)};
}

HWY_INLINE I index_of(const Levels& levels, Between x, Between y) {
  return y.line * levels.stride + x.line + levels.first;
}

/// Of a mipmap of one colour; from 0 to 65535. One 32-bit load fetches two neighbours.
HWY_INLINE F tap_fourth(const std::uint16_t* stored, int stride, const std::uint32_t* indices, F across, F down) {
  const I top = load_words<2>(stored, indices), bottom = load_words<2>(stored + stride, indices);
  return mix(mix(low_half(top), high_half(top), across), mix(low_half(bottom), high_half(bottom), across), down);
}

/// The same, where each lane has its own level.
HWY_INLINE F tap_fourth(const std::uint16_t* stored, const Levels& levels, Between x, Between y) {
  const I index = index_of(levels, x, y);
  const I top = load_words<2>(stored, spill(index).at.data());
  const I bottom = load_words<2>(stored, spill(index + levels.stride).at.data());
  return mix(mix(low_half(top), high_half(top), x.fraction), mix(low_half(bottom), high_half(bottom), x.fraction),
             y.fraction);
}

/// Adds a tap of a stored level, from 0 to 65535, to `sum`. One 16-byte load fetches two neighbours.
HWY_INLINE F4 add_stored_tap(const std::uint16_t* stored, const Levels& levels, Between x, Between y, F weight,
                             F4 sum) {
  const I index = index_of(levels, x, y);
  const Indices above = spill(index), below = spill(index + levels.stride);
  const F down = weight * y.fraction, up = weight - down;
  const F4 top = load_records<8>(stored, above.at.data());
  sum = mul_add(unpack16(bits_of(top.x), bits_of(top.y)), hn::NegMulAdd(up, x.fraction, up), sum);
  sum = mul_add(unpack16(bits_of(top.z), bits_of(top.w)), up * x.fraction, sum);
  const F4 bottom = load_records<8>(stored, below.at.data());
  sum = mul_add(unpack16(bits_of(bottom.x), bits_of(bottom.y)), hn::NegMulAdd(down, x.fraction, down), sum);
  return mul_add(unpack16(bits_of(bottom.z), bits_of(bottom.w)), down * x.fraction, sum);
}

}  // namespace sheer::texture::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
