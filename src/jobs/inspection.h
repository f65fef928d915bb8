#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "sheer/inspect.h"

namespace sheer::jobs {

/// What `sheer compare` and `sheer explain` print with `--json`.
std::string as_json(const std::filesystem::path& file, const std::vector<TechniqueResult>& results);
std::string as_json(const Explanation& explanation);

}  // namespace sheer::jobs
