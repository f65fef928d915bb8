#pragma once

#include "apps/options/command.h"

namespace sheer::cli {

/// One of these at namespace scope, in a file of this folder, adds a command to the program.
struct Registration {
  Registration(const char* name, void (*define)(options::Command&)) noexcept;
};

/// Adds every registered command to `program`.
void add_registered_commands(options::Command& program);

}  // namespace sheer::cli
