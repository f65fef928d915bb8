#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "formats/models/sandbox.h"
#include "renderer/scene/stage.h"
#include "sheer/scene.h"

namespace sheer::models {

/// Whether the extension, in any letter case, is `.json` or `.jsonc`.
bool is_scene_file(const std::filesystem::path& path);

/// Reads a scene file and all that it names. The arguments are as for `load_model`. Throws `Error`, which names the
/// file and the place in it.
scene::Stage load_scene_file(const std::filesystem::path& path, const LoadOptions& options, const Sandbox& sandbox,
                             std::vector<std::string>& warnings);

}  // namespace sheer::models
