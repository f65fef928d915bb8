// From stored texels to the numbers that are filtered.
#if defined(SHEER_TEXTURE_TEXELS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_TEXTURE_TEXELS_INL_H
#undef SHEER_TEXTURE_TEXELS_INL_H
#else
#define SHEER_TEXTURE_TEXELS_INL_H
#endif

#include "base/lanes-inl.h"
#include "renderer/texture/mipmap.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::texture::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

inline constexpr float kFull16 = 65535;

HWY_INLINE F low_half(I pair) { return to_float(hn::And(pair, splat_int(0xFFFF))); }
HWY_INLINE F high_half(I pair) { return to_float(hn::BitCast(kI, hn::ShiftRight<16>(hn::BitCast(kU, pair)))); }

/// From 0 to 65535.
HWY_INLINE F4 unpack16(I red_green, I blue_alpha) {
  return {low_half(red_green), high_half(red_green), low_half(blue_alpha), high_half(blue_alpha)};
}

/// From 0 to 1. Each byte is converted where it lies, which saves the shifts.
HWY_INLINE F4 unpack8(I texel) {
  return {to_float(hn::And(texel, splat_int(0xFF))) * splat(1 / 255.0F),
          to_float(hn::And(texel, splat_int(0xFF00))) * splat(0x1p-8F / 255),
          to_float(hn::And(texel, splat_int(0xFF0000))) * splat(0x1p-16F / 255),
          to_float(hn::BitCast(kI, hn::ShiftRight<24>(hn::BitCast(kU, texel)))) * splat(1 / 255.0F)};
}

}  // namespace sheer::texture::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
