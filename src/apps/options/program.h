#pragma once

#include <string>
#include <vector>

#include "apps/options/command.h"

namespace sheer::options {

/// Reads `words` into the command's options. False if they ask for help instead. Throws `UsageError`.
bool read_options(Command& command, const std::vector<std::string>& words);

/// All of a `main`: finds the subcommand, reads its options, runs it, prints any error, and gives the exit code.
int run_program(Command& program, int argc, const char* const* argv);

/// The words that `run_program` got, after the program's name.
const std::vector<std::string>& program_arguments();

}  // namespace sheer::options
