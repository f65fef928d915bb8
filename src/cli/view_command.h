#pragma once

#include <filesystem>

#include "cli/command.h"
#include "cli/render_flags.h"

namespace sheer::cli {

struct ViewSettings {
  std::filesystem::path file;
  RenderFlags flags;
};

/// The help and the options that `sheer view` and `sheer-view` share.
const ViewSettings& define_view(Command& command);

}  // namespace sheer::cli
