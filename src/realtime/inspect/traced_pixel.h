#pragma once

#include <map>
#include <string>
#include <vector>

#include "realtime/engine/plan.h"
#include "realtime/engine/trace.h"
#include "sheer/inspect.h"

namespace sheer::inspect {

/// One pixel under an ordered technique, with what it was traced from.
struct TracedPixel {
  const frame::Frame& frame;
  const engine::Plan& plan;
  const engine::PixelTrace& trace;

  const engine::DrawPass& step_of(const engine::TracedFragment& fragment) const {
    return std::get<engine::DrawPass>(plan.steps[fragment.step]);
  }
  const scene::Instance& draw(std::uint32_t view, std::uint32_t index) const {
    return frame.views[view].view.instances[index];
  }
};

/// Sets `order_key` and `order` on the first of each draw's fragments, which are those of the trace.
void explain_order(const TracedPixel& pixel, const std::map<int, std::string>& sorting_layers,
                   std::vector<ExplainedFragment>& fragments);

/// Where and why the fragments and colours of `explanation` differ, and the traps that the pixel fell into.
std::vector<std::string> find_causes(const TracedPixel& pixel, const Explanation& explanation);

}  // namespace sheer::inspect
