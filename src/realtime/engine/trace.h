#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/cache.h"
#include "realtime/engine/plan.h"
#include "renderer/frame/frame.h"

namespace sheer::engine {

enum class Fate {
  drawn,  // to some of its samples at least
  failed_depth_test,
  failed_alpha_test,
  no_samples,  // alpha-to-coverage picked none of those that it covers
};

/// One triangle's part in one pixel, in one pass. With several samples, colours and distances are their means.
struct TracedFragment {
  std::size_t step = 0;  // a `DrawPass` among the plan's steps, which names the target and the state
  std::uint32_t view = 0, instance = 0, triangle = 0;
  bool back_facing = false;
  double distance = 0;  // from the camera's plane
  float coverage = 0;   // the share of the pixel's samples that it covers; its area under `AntiAliasing::edge`
  float written = 0;    // the part of `coverage` that passed every test
  Fate fate = Fate::drawn;
  StraightRgba color;             // as shaded
  std::optional<glm::vec3> tint;  // under `Source::tinted`
  PremulRgba target_after;        // raw
  float share = 0;                // how much of `color`'s red, green and blue, on average, is in the result
};

struct PixelTrace {
  std::vector<TracedFragment> fragments;  // in the order drawn; culled faces make none
  PremulRgba result;
  float background_share = 0;
};

/// Runs a plan for one pixel of the picture, and tells what happened.
PixelTrace trace_pixel(const frame::Frame& frame, const Plan& plan, Cache& cache, int x, int y);

}  // namespace sheer::engine
