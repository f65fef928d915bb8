#pragma once

#include "base/cache.h"
#include "realtime/engine/plan.h"
#include "renderer/frame/frame.h"
#include "sheer/passes.h"

namespace sheer::engine::gl {

/// A plan as the state that an engine programmer would type, with its shaders. Takes no context.
/// Throws `Error` for anti-aliasing that is no state of a GPU.
PassListing list_plan(const frame::Frame& frame, const Plan& plan, Cache& textures, Dialect dialect);

}  // namespace sheer::engine::gl
