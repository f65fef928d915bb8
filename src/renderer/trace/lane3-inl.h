// Moves vectors to and from the arrays of a batch of paths. Every file that includes this defines SHEER_WIDE_LANES.
#if defined(SHEER_TRACE_LANE3_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_TRACE_LANE3_INL_H
#undef SHEER_TRACE_LANE3_INL_H
#else
#define SHEER_TRACE_LANE3_INL_H
#endif

#include "base/lanes-inl.h"
#include "renderer/trace/scatter.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::trace::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

HWY_INLINE F3 load3(const Lane3& from, int i) { return {load(&from.x[i]), load(&from.y[i]), load(&from.z[i])}; }
HWY_INLINE void store3(const F3& value, Lane3& to, int i) {
  store(value.x, &to.x[i]), store(value.y, &to.y[i]), store(value.z, &to.z[i]);
}

}  // namespace sheer::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
