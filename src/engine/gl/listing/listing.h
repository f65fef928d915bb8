#pragma once

#include "core/cache.h"
#include "engine/plan.h"
#include "render/frame.h"
#include "sheer/passes.h"

namespace sheer::engine::gl {

/// A plan as the state that an engine programmer would type, with its shaders. Takes no context.
/// Throws `Error` for anti-aliasing that is no state of a GPU.
PassListing list_plan(const rendering::Frame& frame, const Plan& plan, Cache& textures, Dialect dialect);

}  // namespace sheer::engine::gl
