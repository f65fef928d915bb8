#pragma once

#include <filesystem>

#include "apps/options/command.h"
#include "apps/options/render_flags.h"

namespace sheer::options {

struct ViewSettings {
  std::filesystem::path file;
  RenderFlags flags;
};

/// The help and the options that `sheer view` and `sheer-view` share.
const ViewSettings& define_view(Command& command);

}  // namespace sheer::options
