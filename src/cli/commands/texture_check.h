#pragma once

#include "cli/command.h"

namespace sheer::cli {

void define_texture_check(Command& command);

}  // namespace sheer::cli
