// The one file that compiles CLI11.
#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "apps/options/program.h"

namespace sheer::options {
namespace {

[[noreturn]] void refuse_flag(const Command& command, const std::string& word) {
  std::vector<std::string> names;
  for (const Option& option : command.options) {
    if (!option.name.empty()) names.push_back(option.name);
  }
  const std::string name = word.substr(0, word.find('='));
  throw UsageError(fmt::format("there is no flag {}{}", name, suggestion(name, names)));
}

/// `rest` is what no flag took. CLI11 would split an argument such as "[a,b]", which is a fair name for a file.
void read_arguments(Command& command, const std::vector<std::string>& rest) {
  bool flags_ended = false;
  for (const std::string& word : rest) {
    if (!flags_ended && word.size() > 1 && word[0] == '-') {
      if (word != "--") refuse_flag(command, word);
      flags_ended = true;
      continue;
    }
    const auto taker = std::ranges::find_if(command.options, [](const Option& option) {
      return option.name.empty() && (option.repeats || option.given.empty());
    });
    if (taker == command.options.end()) throw UsageError(fmt::format("'{}' is one argument too many", word));
    taker->set(word);
  }
}

void check_required(const Command& command) {
  for (const Option& option : command.options) {
    if (!option.is_required || !option.given.empty()) continue;
    const std::string& flag = option.short_name.empty() ? option.name : option.short_name;
    throw UsageError(fmt::format("{}{}{} is missing", flag, flag.empty() ? "" : " ", option.value_name));
  }
}

CLI::Option* declare(CLI::App& parser, const Option& option) {
  const std::string names = option.short_name.empty() ? option.name : option.short_name + "," + option.name;
  if (option.is_switch()) return parser.add_flag(names)->disable_flag_override();
  return parser.add_option(names)->type_name(option.value_name)->take_all();
}

}  // namespace

bool read_options(Command& command, const std::vector<std::string>& words) {
  CLI::App parser;
  parser.allow_extras();
  std::vector<std::pair<Option*, const CLI::Option*>> flags;
  for (Option& option : command.options) {
    if (!option.name.empty()) flags.emplace_back(&option, declare(parser, option));
  }
  try {
    parser.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::CallForHelp&) {
    return false;
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what());
  }
  read_arguments(command, parser.remaining());
  for (const auto& [option, parsed] : flags) {
    for (const std::string& text : parsed->results()) option->set(option->is_switch() ? Value(true) : text);
  }
  check_required(command);
  return true;
}

}  // namespace sheer::options
