#include "base/quantize.h"

#include <algorithm>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/quantize.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sheer::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, 8>;
using V = hn::Vec<Floats>;
constexpr Floats d;

/// To 0..1, and not-a-number to 0.
HWY_INLINE V unit(V x) { return hn::IfThenElseZero(x > hn::Zero(d), hn::Min(x, hn::Set(d, 1))); }

/// The curve's power is smooth in the fourth root of x, where a least-squares polynomial is within 5e-7 of it.
HWY_INLINE V encode_srgb(V x) {
  const V t = hn::Sqrt(hn::Sqrt(x)), t2 = t * t;
  const auto line = [t](float slope, float offset) HWY_ATTR { return hn::Set(d, slope) * t + hn::Set(d, offset); };
  const V high = line(-0.0719700828F, 0.376356512F) * t2 + line(-0.865435243F, 1.17738688F);
  const V low = line(-1.13824058F, 1.45588076F) * t2 + line(0.124534719F, -0.0585132316F);
  return hn::IfThenElse(x > hn::Set(d, 0.0031308F), high * (t2 * t2) + low, x * hn::Set(d, 12.92F));
}

template <class Sample>
HWY_INLINE void quantize_lanes(const PremulRgba* pixels, ColorSpace space, Sample* out) {
  const hn::Rebind<std::int32_t, Floats> ints;
  const hn::Rebind<Sample, Floats> samples;
  const auto round = [&](V x) HWY_ATTR {
    return hn::ConvertTo(ints, x * hn::Set(d, std::numeric_limits<Sample>::max()) + hn::Set(d, 0.5F));
  };
  V r, g, b, a;
  hn::LoadInterleaved4(d, &pixels->r, r, g, b, a);
  r = unit(r), g = unit(g), b = unit(b);
  a = hn::Max(hn::Max(unit(a), r), hn::Max(g, b));
  const auto alpha = round(a);
  const auto visible = hn::RebindMask(d, alpha > hn::Zero(ints));
  if (hn::AllFalse(d, visible)) {
    std::fill_n(out, 4 * hn::MaxLanes(d), 0);
    return;
  }
  const V scale = hn::IfThenElseZero(visible, hn::Set(d, 1) / a);
  const auto color = [&](V c) HWY_ATTR {
    return hn::DemoteTo(samples, round(space == ColorSpace::linear ? encode_srgb(c * scale) : c * scale));
  };
  hn::StoreInterleaved4(color(r), color(g), color(b), hn::DemoteTo(samples, alpha), samples, out);
}

template <class Sample>
void quantize_all(std::span<const PremulRgba> pixels, ColorSpace space, Sample* out) {
  constexpr std::size_t kLanes = hn::MaxLanes(d);
  std::size_t i = 0;
  for (; i + kLanes <= pixels.size(); i += kLanes) quantize_lanes(&pixels[i], space, out + 4 * i);
  if (i == pixels.size()) return;
  PremulRgba last[kLanes];
  Sample last_out[4 * kLanes];
  std::ranges::copy(pixels.subspan(i), last);
  quantize_lanes(last, space, last_out);
  std::copy_n(last_out, 4 * (pixels.size() - i), out + 4 * i);
}

}  // namespace

void quantize8(std::span<const PremulRgba> pixels, ColorSpace space, std::uint8_t* out) {
  quantize_all(pixels, space, out);
}
void quantize16(std::span<const PremulRgba> pixels, ColorSpace space, std::uint16_t* out) {
  quantize_all(pixels, space, out);
}

}  // namespace sheer::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer {

HWY_EXPORT(quantize8);
HWY_EXPORT(quantize16);

void quantize(std::span<const PremulRgba> pixels, ColorSpace space, std::uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(quantize8)(pixels, space, out);
}
void quantize(std::span<const PremulRgba> pixels, ColorSpace space, std::uint16_t* out) {
  HWY_DYNAMIC_DISPATCH(quantize16)(pixels, space, out);
}

}  // namespace sheer
#endif
