#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "apps/options/command.h"
#include "sheer/inspect.h"

namespace sheer::jobs {

/// `sheer explain`, the file, and those of the flags and their values that all techniques share. A switch has no value.
std::string explain_start(const std::filesystem::path& file, const options::Command& given);

/// What `sheer compare` and `sheer explain` print with `--json`.
std::string as_json(const std::filesystem::path& file, const std::vector<TechniqueResult>& results,
                    std::string_view explain_start);
std::string as_json(const Explanation& explanation);

}  // namespace sheer::jobs
