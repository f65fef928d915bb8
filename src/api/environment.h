#pragma once

#include <filesystem>
#include <memory>

#include "shade/shader.h"
#include "sheer/limits.h"

namespace sheer::api {

/// Null, which is the studio, for an empty path. The last one stays loaded until its file changes, since a batch
/// lights every model with the same. Any thread may call it. Throws `Error`.
std::shared_ptr<const shade::Environment> load_environment(const std::filesystem::path& path, const Limits& limits);

}  // namespace sheer::api
