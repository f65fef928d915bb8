#pragma once

#include <memory>

#if SHEER_EMBREE == 4
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

#include "base/fail.h"
#include "renderer/trace/tracer.h"

namespace sheer::trace {

#if SHEER_EMBREE == 4
using QueryContext = RTCRayQueryContext;
#else
using QueryContext = RTCIntersectContext;
#endif

/// Embree's functions, wherever they were found, and one device.
struct Embree {
  explicit Embree(const FindFunction& its_find) : find(its_find) {
    if (!device) fail("Embree cannot start on this processor");
  }

  FindFunction find;
#define SHEER_FOUND(name) \
  decltype(&::name) name = reinterpret_cast<decltype(&::name)>(find(#name))  // NOLINT(bugprone-macro-parentheses)
  SHEER_FOUND(rtcNewDevice);
  SHEER_FOUND(rtcReleaseDevice);
  SHEER_FOUND(rtcGetDeviceError);
  SHEER_FOUND(rtcNewScene);
  SHEER_FOUND(rtcCommitScene);
  SHEER_FOUND(rtcReleaseScene);
  SHEER_FOUND(rtcNewGeometry);
  SHEER_FOUND(rtcSetNewGeometryBuffer);
  SHEER_FOUND(rtcSetSharedGeometryBuffer);
  SHEER_FOUND(rtcSetGeometryIntersectFilterFunction);
  SHEER_FOUND(rtcSetGeometryOccludedFilterFunction);
  SHEER_FOUND(rtcSetGeometryInstancedScene);
  SHEER_FOUND(rtcSetGeometryTransform);
  SHEER_FOUND(rtcCommitGeometry);
  SHEER_FOUND(rtcAttachGeometryByID);
  SHEER_FOUND(rtcReleaseGeometry);
  SHEER_FOUND(rtcIntersect1);
  SHEER_FOUND(rtcOccluded1);
#undef SHEER_FOUND
  std::unique_ptr<RTCDeviceTy, decltype(&::rtcReleaseDevice)> device{rtcNewDevice(nullptr), rtcReleaseDevice};

#if SHEER_EMBREE == 4
  static void start(QueryContext& context) { rtcInitRayQueryContext(&context); }

  template <class Arguments>
  static Arguments arguments(QueryContext& context) {
    Arguments made{};
    made.feature_mask = RTC_FEATURE_FLAG_ALL, made.context = &context;
    return made;
  }

  void intersect(RTCScene scene, QueryContext& context, RTCRayHit& ray) const {
    auto with = arguments<RTCIntersectArguments>(context);
    rtcIntersect1(scene, &ray, &with);
  }

  void occluded(RTCScene scene, QueryContext& context, RTCRay& ray) const {
    auto with = arguments<RTCOccludedArguments>(context);
    rtcOccluded1(scene, &ray, &with);
  }
#else
  static void start(QueryContext& context) { rtcInitIntersectContext(&context); }
  void intersect(RTCScene scene, QueryContext& context, RTCRayHit& ray) const { rtcIntersect1(scene, &context, &ray); }
  void occluded(RTCScene scene, QueryContext& context, RTCRay& ray) const { rtcOccluded1(scene, &context, &ray); }
#endif
};

}  // namespace sheer::trace
