#pragma once

#include <filesystem>

#include "options/command.h"
#include "sheer/passes.h"

namespace sheer::cli {

/// What `explain --passes` adds to that command.
struct PassesFlags {
  bool wanted = false;
  Dialect dialect = Dialect::gl;
  std::filesystem::path shader_folder;
};

void add_passes_flags(options::Command& command, PassesFlags& flags);

/// Throws `UsageError` unless the command line asks for either a pixel or the passes.
void check_pixel_or_passes(const options::Command& command);

void print_passes(const Scene& scene, const RenderOptions& options, const PassesFlags& flags, bool as_json);

}  // namespace sheer::cli
