// Included once for each Highway target.
#if defined(SHEER_LAYERS_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_LAYERS_LANES_INL_H
#undef SHEER_LAYERS_LANES_INL_H
#else
#define SHEER_LAYERS_LANES_INL_H
#endif

#include <hwy/highway.h>

#include "layers/coverage.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::layers::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, kGroup>;
using Ints = hn::RebindToSigned<Floats>;
using V = hn::Vec<Floats>;
inline constexpr Floats d;
inline constexpr Ints di;
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(d));

/// A vector of pixels.
struct Rgba {
  V r, g, b, a;
};

}  // namespace sheer::layers::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
