#pragma once

#include "ordered/frame.h"
#include "ordered/plan.h"
#include "sheer/passes.h"
#include "texture/cache.h"

namespace sheer::gl {

/// A plan as the state that an engine programmer would type, with its shaders. Takes no context.
/// Throws `Error` for anti-aliasing that is no state of a GPU.
PassListing list_plan(const ordered::Frame& frame, const ordered::Plan& plan, texture::Cache& textures,
                      Dialect dialect);

}  // namespace sheer::gl
