#pragma once

#include <string>

#include "sheer/scene.h"

namespace sheer::jobs {

/// What `sheer info` prints, with and without `--json`.
std::string info_as_json(const Scene& scene);
std::string info_as_text(const Scene& scene);

}  // namespace sheer::jobs
