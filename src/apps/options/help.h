#pragma once

#include <string>
#include <vector>

#include "apps/options/command.h"

namespace sheer::options {

/// What `--help` prints.
std::string help_text(const Command& command);

/// sheer(1), in roff.
std::string man_page(const Command& program);

enum class Shell { bash, zsh, fish };
std::string completion_script(const Command& program, Shell shell);

// The pieces that those share.
std::string full_name(const Command& command);   ///< "sheer texture bleed"
std::string usage_line(const Command& command);  ///< "sheer batch INPUT... -o DIR [options]"
std::string label(const Option& option);         ///< "-o, --output OUT"
std::string explanation(const Option& option);   ///< The help, and the choices.

/// The command and all those under it that are not hidden, parents first.
std::vector<const Command*> all_commands(const Command& command);

}  // namespace sheer::options
