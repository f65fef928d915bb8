#pragma once

#include "apps/options/command.h"

namespace sheer::cli {

void define_texture_check(options::Command& command);

}  // namespace sheer::cli
