#pragma once

#include <filesystem>
#include <memory>

#include "light/environment.h"
#include "sheer/render.h"

namespace sheer::api {

/// Null, which is the studio, if `options` name none. The last one stays loaded until its file changes, since a batch
/// lights every model with the same. Any thread may call it. Throws `Error`.
std::shared_ptr<const light::Environment> load_environment(const RenderOptions& options);

}  // namespace sheer::api
