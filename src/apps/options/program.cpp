#include "apps/options/program.h"

#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <new>

#include "apps/options/help.h"
#include "base/fail.h"
#include "formats/os/console.h"
#include "formats/os/machine.h"

namespace sheer::options {
namespace {

std::vector<std::string> arguments;

Command& find_subcommand(Command& parent, const std::string& word) {
  std::vector<std::string> words;
  for (Command& command : parent.subcommands) {
    if (command.word() == word) return command;
    if (!command.is_hidden) words.push_back(command.word());
  }
  std::error_code unknown;
  if (parent.name.empty() && std::filesystem::is_regular_file(word, unknown)) {
    throw UsageError(fmt::format("a command comes first, as in: sheer render {}", word));
  }
  throw UsageError(fmt::format("there is no command '{}'{}", word, suggestion(word, words)));
}

/// Moves `command` down to the one that the words name, so that the caller can say whose usage was wrong.
int dispatch(Command*& command, std::vector<std::string> words) {
  if (!words.empty() && words[0] == "--version") {
    os::print("sheer " SHEER_VERSION "\n");
    return kDone;
  }
  if (!words.empty() && words[0] == "help" && !command->subcommands.empty()) {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  while (!command->subcommands.empty() && !words.empty() && !words[0].starts_with('-')) {
    command = &find_subcommand(*command, words[0]);
    words.erase(words.begin());
  }
  if (!read_options(*command, words)) {
    os::print(help_text(*command));
    return kDone;
  }
  int threads = 0;
  if (command->has("--threads")) read_value(command->find("--threads")->given.back(), threads);
  os::limit_threads(threads);
  if (command->run) return command->run();
  os::print_to_stderr(help_text(*command));
  return kWrongUsage;
}

}  // namespace

int run_program(Command& program, int argc, const char* const* argv) {
  spell_settings_with(spell_as_flag);
  arguments.assign(argv + std::min(argc, 1), argv + argc);
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on the size of files is then an error like a full disk.
  Command* command = &program;
  try {
    return dispatch(command, arguments);
  } catch (const UsageError& error) {
    os::print_error(fmt::format("{} (see '{} --help')", error.what(), full_name(*command)));
    return kWrongUsage;
  } catch (const std::bad_alloc&) {
    os::print_error(out_of_memory());
  } catch (const std::exception& error) {
    os::print_error(error.what());
  }
  return kFailed;
}

const std::vector<std::string>& program_arguments() { return arguments; }

}  // namespace sheer::options
