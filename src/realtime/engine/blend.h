#pragma once

#include <cstdint>

#include "realtime/engine/plan.h"
#include "renderer/material/colors.h"

namespace sheer::engine {

/// Which source goes into which of a target's samples, in order. A sample may come more than once.
struct Writes {
  const std::uint16_t* source = nullptr;
  const std::uint16_t* sample = nullptr;
  int count = 0;
  const float* coverage = nullptr;  // for each source; null if all are 1
};

/// `blend_one` for each write.
void blend(const scene::Pass& pass, TargetFormat format, const PremulRgba* sources, const Writes& writes,
           PremulRgba* target);

/// `fragment_source` for each colour, but without the weight of `Source::weighted`. Fills whole vectors.
void make_sources(const DrawPass& step, const material::Colors& colors, int count, PremulRgba* sources);

}  // namespace sheer::engine
