#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "formats/models/sandbox.h"
#include "renderer/scene/model.h"
#include "sheer/scene.h"

namespace sheer::models {

/// Whether the extension, in any letter case, is that of a model format that is read.
bool is_model_file(const std::filesystem::path& path);

/// Whether that JSON file is the index of splats in PlayCanvas's SOG, and so a model. Throws `Error`.
bool is_sog_file(const std::filesystem::path& path, const Sandbox& sandbox);

/// Reads a model in any format. `sandbox` is the caller's own, made from `options.root`: the model's bounds are derived
/// from it, and it records the files read, `path` first. What could be worked around is added to `warnings`, a line
/// each that names the file, or is thrown if `options.strict`. Throws `Error`, which names the file.
scene::Model load_model(const std::filesystem::path& path, const LoadOptions& options, const Sandbox& sandbox,
                        std::vector<std::string>& warnings);

}  // namespace sheer::models
